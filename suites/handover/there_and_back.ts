import assert from "node:assert/strict";
import { test } from "gsmlab";

/** A link without its SACCH fails after 8 s at a software phone, and after 16 s at osmo-bts. */
const HOLD_MS = 20_000;

export default test(async ({ lab, step, measure }) => {
  const cells = [await lab.bts(), await lab.bts()];
  const network = await lab.startNetwork({ bts: cells });
  const [alice, bob] = await measure("attach", () => network.attach(lab.modem(), lab.modem()));

  const call = await measure("call_setup", async () => {
    const outgoing = await alice.dial(bob);
    const incoming = await bob.waitForCall({ from: alice });
    await incoming.answer();
    await Promise.all([outgoing.waitForState("active"), incoming.waitForState("active")]);
    return outgoing;
  });
  await step("both sides hear each other", () => lab.waitForSpeech(alice, bob));

  for (const direction of ["there", "back"]) {
    for (const [role, modem] of Object.entries({ caller: alice, callee: bob })) {
      const { bts } = await network.bsc.waitForChannel({ modem });
      const other = cells[1 - bts];
      assert.ok(other);
      await measure(`handover_${role}_${direction}`, () => network.bsc.handOver(modem, other));
      await step(`speech follows the ${role} ${direction}`, () => lab.waitForSpeech(alice, bob));
    }
  }
  assert.equal(await network.bsc.ctrl("rate_ctr.abs.bsc.0.handover:completed"), "4");
  await step("the call lasts", async () => {
    await call.remainsActive(HOLD_MS);
    await lab.waitForSpeech(alice, bob);
  });
  await call.hangUp();
  await step("everything is released", () => network.waitForRelease());
});
