import { test } from "gsmlab";

export default test(async ({ lab, step }) => {
  const network = await lab.startNetwork({ smppPolicy: "accept-all" });
  const esme = await lab.esme();
  await esme.setSmsc(network.smsc);

  await step("an unknown ESME binds", () => esme.connect());
  await step("so does one with empty credentials", async () => {
    await esme.setSystemId("");
    await esme.setPassword("");
    await esme.connect();
  });
});
