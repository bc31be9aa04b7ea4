import assert from "node:assert/strict";
import { test } from "gsmlab";

/** TS 52.021 §9.4.36 */
const CANNOT_BE_PERFORMED = 0x1f;

const REQUESTS = ["Set BTS Attributes", "Opstart"] as const;

// A BSC drops a BTS that refuses its attributes or its start, and sets it up anew.
export default test(async ({ lab }) => {
  const relay = await lab.relay();
  const bts = await lab.bts();
  await bts.keepAlive();
  const elements = { cause: CANNOT_BE_PERFORMED };
  const refusals = [];
  for (const name of REQUESTS)
    refusals.push(await relay.answer(name, { name: `${name} Nack`, elements }, { times: 1 }));

  const network = await lab.startNetwork({ bts: [bts] });
  await network.attach(lab.modem());
  for (const refusal of refusals) {
    const { name, octets } = await refusal.wait();
    const passed = (await lab.messages(name)).map((each) => each.octets.join());
    assert.ok(passed.includes(octets.join()), `The BSC has not sent its ${name} again`);
  }
});
