import assert from "node:assert/strict";
import { test } from "gsmlab";

export default test(async ({ lab, step }) => {
  const network = await lab.startNetwork({ config: { msc: ["msc", " mncc guard-timeout 8"] } });
  const [alice, bob] = await network.attach(lab.modem(), lab.modem());
  const [caller, callee] = [await lab.handset(alice), await lab.handset(bob)];

  await step("a caller that never sends its Setup", async () => {
    await caller.fallSilentAt("Setup");
    await (await alice.dial(bob)).waitForState("disconnected", { timeoutMs: 20_000 });
    await network.waitForRelease();
  });
  for (const message of ["Assignment Command", "Setup"]) {
    await step(`a callee that falls silent at the ${message}`, async () => {
      await callee.fallSilentAt(message);
      await assert.rejects(
        (await alice.dial(bob)).waitForState("active", { timeoutMs: 20_000 }),
        /network cleared it/,
      );
      await network.waitForRelease();
    });
  }
  await step("a callee that falls silent as the call is cleared", async () => {
    const call = await lab.call(alice, bob);
    await callee.fallSilentAt("Disconnect");
    await call.hangUp();
    await network.waitForRelease();
  });
});
