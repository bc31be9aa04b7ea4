import assert from "node:assert/strict";
import { test } from "gsmlab";

export default test(async ({ lab }) => {
  const network = await lab.startNetwork({ config: { msc: ["msc", " mncc guard-timeout 255"] } });
  const [alice, bob] = await network.attach(lab.modem(), lab.modem());

  const call = await alice.dial(bob);
  const ringing = await bob.waitForCall({ from: alice });
  // T301 is three minutes (TS 24.008 §11.3).
  await assert.rejects(call.waitForState("active", { timeoutMs: 200_000 }), /network cleared it/);
  await ringing.waitForState("disconnected");
});
