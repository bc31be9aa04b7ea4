import assert from "node:assert/strict";
import { test } from "node:test";
import { LateBlocks } from "../../../runner-image/network/bts/late-blocks.ts";

const DROPPED =
  "DL1P NOTICE (bts=0,trx=0,ts=3) PDTCH: Prim 2715644 is out of range (3250 vs exp 3254)";
const GIVEN_UP =
  "DTBF NOTICE TBF(TFI=0 TLLI=0xf0d2e03d DIR=DL STATE=ASSIGN) releasing due to PACCH assignment timeout.";

function costs(lines, since = 0) {
  const blocks = new LateBlocks();
  for (const [at, line] of Object.entries(lines)) blocks.read(line, Number(at));
  return blocks.haveCostPacketsSince(since);
}

test("a loss is the node's only if the PCU gave up a downlink just after late blocks", () => {
  assert.equal(costs({ 1000: DROPPED, 3000: GIVEN_UP }), true);
  assert.equal(costs({ 1000: DROPPED, 3000: GIVEN_UP }, 4000), false);
  assert.equal(costs({ 1000: DROPPED }), false);
  assert.equal(costs({ 3000: GIVEN_UP }), false);
  assert.equal(costs({ 1000: DROPPED, 9000: GIVEN_UP }), false);
  assert.equal(costs({ 1000: DROPPED, 3000: GIVEN_UP.replace("DIR=DL", "DIR=UL") }), false);
});
