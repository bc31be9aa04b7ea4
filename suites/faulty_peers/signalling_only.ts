import assert from "node:assert/strict";
import { test } from "gsmlab";
import { twoPhones } from "./lib/scene.ts";

/** Signalling, on a full-rate TCH (TS 48.008 §3.2.2.11). */
const SIGNALLING_ON_TCH = [3, 0x08, 0];
const SIGNALLING = 3;

// osmo-msc only ever asks for speech. Other MSCs also move a phone to a TCH for signalling.
export default test(async ({ lab }) => {
  const { relay, alice, bob } = await twoPhones(lab);
  const speech = { transportAddress: false, codecList: false } as const;
  await relay.alter("Assignment Request", { channelType: SIGNALLING_ON_TCH, ...speech });
  const completion = await relay.hold("Assignment Complete");

  await alice.dial(bob);
  assert.equal((await completion.wait()).elements.transportAddress, undefined);
  const onTch = (await lab.messages("Channel Activation")).filter(
    ({ elements: { channel = [0] } }) => (channel[0] ?? 0) >> 3 === 1,
  );
  assert.equal(onTch[0]?.elements.mode?.[1], SIGNALLING);
});
