import assert from "node:assert/strict";
import { test } from "gsmlab";

/** TS 24.011 §8.2.5.4 */
const [BARRED, MEMORY_EXCEEDED] = [10, 22];
const MEMORY_AVAILABLE = 2;
const IMSI_UNKNOWN = 2;

export default test(async ({ lab, step }) => {
  const network = await lab.startNetwork();
  const [alice, bob] = [await lab.modem(), await lab.modem()];
  const centre = await lab.smsCentre(network.msc);
  const handset = await lab.handset(bob);

  await step("an SMS to a stranger is refused", async () => {
    await assert.rejects(centre.sendSms(bob, "Anyone?"), { status: IMSI_UNKNOWN });
    await network.attach(alice, bob);
  });
  await step("the centre's cause reaches the sender", async () => {
    await centre.refuseWith(BARRED);
    await assert.rejects(alice.sendSms(bob));
    assert.equal((await lab.waitForMessage("RP-ERROR", { modem: alice })).cause, BARRED);
    await centre.refuseWith();
  });
  await step("a full phone's cause reaches the centre", async () => {
    await handset.refuse("sms");
    await assert.rejects(centre.sendSms(bob, "No room"), { status: MEMORY_EXCEEDED });
  });
  await step("the phone gets its SMS when it reports free memory", async () => {
    const sms = await alice.sendSms(bob);
    await lab.waitUntil(
      "the second refusal",
      async () => (await lab.messages("RP-ERROR", { modem: bob })).length > 1,
    );
    await handset.refuse();
    const { elements } = await lab.waitForMessage("Ready for SM Request", { modem: bob });
    assert.deepEqual(elements.alertReason, [MEMORY_AVAILABLE]);
    await bob.waitForSms(sms);
  });
});
