import { test } from "gsmlab";

export default test(async ({ lab, measure }) => {
  const network = await lab.startNetwork();
  const [alice, bob] = await measure("attach", () => network.attach(lab.modem(), lab.modem()));
  await measure("sms_latency", async () => bob.waitForSms(await alice.sendSms(bob)));
});
