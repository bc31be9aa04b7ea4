import { test } from "gsmlab";

export default test(async ({ lab, step, measure }) => {
  const network = await lab.startNetwork();
  const [modem] = await measure("attach", () => network.attach(lab.modem()));

  await measure("detach", async () => {
    await modem.disconnect();
    await network.waitForDetach(modem);
  });
  await step("everything is released", () => network.waitForRelease());
});
