import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { match } from "../../../../../core/planning/allocation/matching.ts";
import { range } from "../../../../support/core.ts";

function bruteForce(wants, taken = []) {
  if (taken.length === wants.length) return taken;
  for (const item of wants[taken.length].filter((each) => !taken.includes(each))) {
    const found = bruteForce(wants, [...taken, item]);
    if (found) return found;
  }
  return undefined;
}

const wantsSharingLists = fc
  .array(fc.shuffledSubarray(range(8)), { minLength: 1, maxLength: 5 })
  .chain((lists) => fc.array(fc.constantFrom(...lists), { maxLength: 8, size: "max" }));

test("gives the first assignment that brute force finds, or a true witness that none exists", () => {
  const agrees = (wants) => {
    const result = match(wants);
    assert.deepEqual(result.items, bruteForce(wants));
    if (result.ok) return;
    const candidates = new Set(result.wants.flatMap((position) => wants[position]));
    assert.equal(result.available, candidates.size);
    assert.ok(candidates.size < result.wants.length);
  };
  fc.assert(fc.property(wantsSharingLists, agrees), { seed: 1, numRuns: 5000 });
});

test("leaves the first entry to a last want that needs it, at any size", () => {
  const all = range(5000);
  const { items } = match([...range(4999, () => all), [0]]);
  assert.deepEqual(items, [...all.slice(1), 0]);
});
