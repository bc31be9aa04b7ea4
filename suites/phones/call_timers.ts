import assert from "node:assert/strict";
import { test } from "gsmlab";

/** T310 and T313 of TS 24.008 §11.3, as osmo-msc has them. */
const TIMER_MS = 30_000;

export default test(async ({ lab, step }) => {
  const network = await lab.startNetwork();
  const [alice, bob] = await network.attach(lab.modem(), lab.modem());
  const [caller, callee] = [await lab.handset(alice), await lab.handset(bob)];
  const endsOnTime = async (ending: Promise<void>): Promise<void> => {
    const began = Date.now();
    await ending;
    assert.ok(Date.now() - began > TIMER_MS - 5000, "it was given up too soon");
  };

  await step("a callee that confirms a call, and never rings", async () => {
    await callee.fallSilentAt("Alerting");
    const call = await alice.dial(bob);
    await endsOnTime(call.waitForState("disconnected", { timeoutMs: TIMER_MS + 10_000 }));
    await network.waitForRelease();
  });
  await step("a caller that never acknowledges the answer", async () => {
    await caller.fallSilentAt("Connect Acknowledge");
    await alice.dial(bob);
    const call = await bob.waitForCall({ from: alice });
    await call.answer();
    await endsOnTime(call.waitForState("disconnected", { timeoutMs: TIMER_MS + 10_000 }));
  });
});
