import { test } from "gsmlab";

/** 169 characters, which take two parts, and no stretch of them like another. */
const TEXT = Array.from({ length: 34 }, (_, index) => 1000 + index).join(" ");

export default test(async ({ lab, measure }) => {
  const network = await lab.startNetwork();
  const [alice, bob] = await measure("attach", () => network.attach(lab.modem(), lab.modem()));

  await measure("sms_latency", async () => bob.waitForSms(await alice.sendSms(bob, TEXT)));
});
