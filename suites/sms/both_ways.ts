import assert from "node:assert/strict";
import { test } from "gsmlab";

export default test(async ({ lab, step, measure }) => {
  const network = await lab.startNetwork();
  const [alice, bob] = await measure("attach", () => network.attach(lab.modem(), lab.modem()));

  await step("there", async () => bob.waitForSms(await alice.sendSms(bob)));
  await step("and back", async () => alice.waitForSms(await bob.sendSms(alice)));
  await step("everything is released", () => network.waitForRelease());
  for (const modem of [alice, bob]) {
    const { length } = await modem.receivedSms();
    assert.equal(length, 1, `${modem.label} has received ${length} messages, not 1`);
  }
});
