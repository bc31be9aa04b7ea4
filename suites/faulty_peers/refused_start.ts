import assert from "node:assert/strict";
import { test } from "gsmlab";

/** TS 52.021 §9.4.36 */
const CANNOT_BE_PERFORMED = 0x1f;

// A BSC drops a BTS that refuses its attributes, and sets it up anew.
export default test(async ({ lab }) => {
  const relay = await lab.relay();
  const bts = await lab.bts();
  await bts.keepAlive();
  const elements = { cause: CANNOT_BE_PERFORMED };
  const refusal = await relay.answer(
    "Set BTS Attributes",
    { name: "Set BTS Attributes Nack", elements },
    { times: 1 },
  );

  const network = await lab.startNetwork({ bts: [bts] });
  await network.attach(lab.modem());
  const { octets } = await refusal.wait();
  assert.deepEqual((await lab.waitForMessage("Set BTS Attributes")).octets, octets);
});
