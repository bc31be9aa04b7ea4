import assert from "node:assert/strict";
import { type Elements, test } from "gsmlab";
import { failedAssignment, twoPhones } from "./lib/scene.ts";

/** TS 48.008 §3.2.2.5 */
const CAUSE = { noCodec: 0x35, noCipher: 0x40, missing: 0x52, incorrect: 0x53 };
const ASSIGNMENTS: Record<string, [Elements, number]> = {
  "has no channel type": [{ channelType: false }, CAUSE.missing],
  "has no address for speech": [{ transportAddress: false }, CAUSE.missing],
  "has no codec list": [{ codecList: false }, CAUSE.missing],
  "has half an address": [{ transportAddress: [127, 0] }, CAUSE.incorrect],
  "permits only a codec that the cell lacks": [
    { channelType: [1, 0x09, 0x05], codecList: [0x81] },
    CAUSE.noCodec,
  ],
};

export default test(async ({ lab, step }) => {
  const scene = await twoPhones(lab, { authentication: true, encryption: "a5_1" });
  const { relay, network, alice, bob } = scene;

  for (const [fault, [elements, cause]] of Object.entries(ASSIGNMENTS)) {
    await step(`an Assignment Request ${fault}`, async () => {
      const order = await relay.alter("Assignment Request", elements, { times: 1 });
      assert.equal((await failedAssignment(lab, scene, order)).cause, cause);
    });
  }
  await step("a Cipher Mode Command permits only A5/7", async () => {
    const encryption = [0x80, ...Buffer.alloc(8, 1)];
    await relay.alter("Cipher Mode Command", { encryption }, { times: 1 });
    const call = await alice.dial(bob);
    assert.equal((await lab.waitForMessage("Cipher Mode Reject")).cause, CAUSE.noCipher);
    await call.waitForState("disconnected", { timeoutMs: 60_000 });
    await network.waitForRelease();
  });
  await step("a call outlasts a Confusion from either side", async () => {
    const call = await lab.call(alice, bob);
    const elements = { cause: CAUSE.incorrect, "0x1f": [1, 0, 0x02] };
    for (const from of ["MSC", "BSC"] as const)
      await relay.send({ name: "Confusion", elements }, { from });
    await lab.waitForSpeech(alice, bob);
    await call.hangUp();
  });
});
