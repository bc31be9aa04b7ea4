import assert from "node:assert/strict";
import { test } from "gsmlab";

export default test(async ({ lab, step, measure }) => {
  const network = await lab.startNetwork();
  const [alice, bob] = await measure("attach", () => network.attach(lab.modem(), lab.modem()));

  await step("the recipient leaves", async () => {
    await bob.disconnect();
    await network.waitForDetach(bob);
  });
  const sms = await step("the network stores the message", () => alice.sendSms(bob));
  assert.equal(await bob.hasReceivedSms(sms), false);

  await measure("delivery_on_return", async () => {
    await bob.connect(network.plmn);
    await bob.waitForSms(sms);
  });
});
