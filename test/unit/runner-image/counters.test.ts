import assert from "node:assert/strict";
import { test } from "node:test";
import { Counters } from "../../../runner-image/host/scope/counters.ts";

const BLOCKS = {
  msisdn: { first: 1001, count: 30, digits: 1 },
  lac: { first: 2, count: 6 },
  cellid: { first: 2, count: 6 },
};

function numbersOf(indices) {
  const counters = new Counters(BLOCKS);
  return indices.map((index) => {
    counters.beginTest({ index, of: 3 });
    return [counters.next("lac"), counters.next("lac"), counters.nextMsisdn()];
  });
}

test("a compared test has the same numbers alone, and never the area of the one before it", () => {
  const all = numbersOf([0, 1, 2]);
  assert.deepEqual(all, [
    [2, 3, "1001"],
    [4, 5, "1011"],
    [6, 7, "1021"],
  ]);
  assert.deepEqual(numbersOf([2]), [all[2]]);
});
