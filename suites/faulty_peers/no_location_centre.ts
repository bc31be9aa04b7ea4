import assert from "node:assert/strict";
import { type Elements, test } from "gsmlab";
import { twoPhones } from "./lib/scene.ts";

/** TS 48.008 §3.2.1.71: the present place, for an emergency service, with any accuracy. */
const REQUEST = {
  "0x44": [0],
  cell: [1, 0, 1, 0, 1],
  "0x48": [0x30],
  "0x43": [0],
  "0x3e": [0, 0, 0, 0],
};
const LCS_CAUSE = "0x47";
/** TS 49.031 §10.13 */
const [SYSTEM_FAILURE, PROTOCOL_ERROR] = [1, 2];
const CASES: [Elements, number][] = [
  [REQUEST, SYSTEM_FAILURE],
  [{ "0x43": [0] }, PROTOCOL_ERROR],
];

// A BSC that gets no answer from its SMLC says so, and the call goes on.
export default test(async ({ lab }) => {
  const { relay, alice, bob } = await twoPhones(lab, { config: { bsc: ["smlc", " enable"] } });
  await lab.call(alice, bob);

  for (const [elements, cause] of CASES) {
    await relay.send({ name: "Perform Location Request", elements }, { from: "MSC" });
    const response = await lab.waitForMessage("Perform Location Response");
    assert.deepEqual(response.elements[LCS_CAUSE], [cause]);
  }
  await lab.waitForSpeech(alice, bob);
});
