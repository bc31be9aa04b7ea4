import assert from "node:assert/strict";
import { test } from "gsmlab";

export default test(async ({ lab, step }) => {
  const network = await lab.startNetwork();
  const [alice, bob] = await network.attach(lab.modem(), lab.modem());
  const handset = await lab.handset(bob);
  const order = async (command: string): Promise<unknown> =>
    network.msc.vty(`subscriber imsi ${await bob.imsi()} ${command}`);

  await step("an operator deletes what waits for a phone", async () => {
    await handset.refuse("paging");
    await alice.sendSms(bob, "deleted");
    await network.msc.waitForLog("Sending SMS \\d+ failed");
    await order("sms delete-all");
    await handset.refuse();
  });
  await step("only a later message arrives", async () => {
    await network.msc.vty("sms delete expired", "sms send pending", "sms-queue trigger");
    await bob.waitForSms(await alice.sendSms(bob, "kept"));
    await network.waitForRelease();
    assert.equal((await bob.receivedSms()).length, 1);
  });
});
