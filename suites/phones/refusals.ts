import assert from "node:assert/strict";
import { test } from "gsmlab";

export default test(async ({ lab, step }) => {
  const cells = [await lab.bts(), await lab.bts()];
  const network = await lab.startNetwork({ bts: cells });
  const [alice, bob] = await network.attach(lab.modem(), lab.modem());
  const [caller, callee] = [await lab.handset(alice), await lab.handset(bob)];
  const callFails = async (cause: RegExp): Promise<void> => {
    await assert.rejects((await alice.dial(bob)).waitForState("active"), cause);
    await network.waitForRelease();
  };

  await step("a callee refuses its channel", async () => {
    await callee.refuse("assignment");
    await callFails(/disconnected/);
    await lab.waitForMessage("Assignment Failure", { modem: bob });
  });
  await step("a callee does not answer its paging", async () => {
    await callee.refuse("paging");
    const before = (await lab.messages("Paging Command")).length;
    await callFails(/out of order|no user responding/);
    assert.ok((await lab.messages("Paging Command")).length > before + 2, "it was paged only once");
    await callee.refuse();
  });
  await lab.call(alice, bob);
  await step("a phone that refuses a handover keeps its call", async () => {
    await caller.refuse("handover");
    const { bts, trx, timeslot, subslot } = await network.bsc.waitForChannel({ modem: alice });
    await network.bsc.vty(
      `bts ${bts} trx ${trx} timeslot ${timeslot} sub-slot ${subslot} handover ${1 - bts}`,
    );
    await lab.waitForMessage("RR Handover Failure");
    await lab.waitForSpeech(alice, bob);
    await network.bsc.waitForChannel({ modem: alice, bts, timeslot }, { timeoutMs: 0 });
    assert.equal(await network.bsc.ctrl("rate_ctr.abs.bsc.0.handover:failed"), "1");
  });
});
