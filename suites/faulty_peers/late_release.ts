import assert from "node:assert/strict";
import { test } from "gsmlab";
import { twoPhones } from "./lib/scene.ts";

// A channel is out of use until the BTS has released it (TS 48.058 §4.7).
export default test(async ({ lab }) => {
  const { relay, network, alice, bob } = await twoPhones(lab);
  const late = await relay.hold("RF Channel Release Ack", { times: 1 });
  const hasBroken = async (): Promise<boolean> =>
    (await network.bsc.vty("show lchan summary-all")).some((line) => line.includes("BORKEN"));

  await bob.waitForSms(await alice.sendSms(bob));
  await lab.waitUntil("the BSC to give the channel up", hasBroken);
  await late.release();
  await lab.waitUntil("the channel to be free", async () => !(await hasBroken()));
  assert.deepEqual(await lab.leftBehind(), []);
});
