import assert from "node:assert/strict";
import { survives } from "./lib/outage.ts";

export default survives(async ({ network, bts, modems }) => {
  await network.msc.restart();
  await network.waitForBts(bts);
  // An MSC forgets its visitors, and phones learn that only at their next location update.
  assert.deepEqual(await network.attachedImsis(), []);
  await network.attach(...modems);
});
