import assert from "node:assert/strict";
import { test } from "node:test";
import { stepChange } from "../../../../operator/web/pages/step-change.ts";

test("a move to a new level is found where it began, up or down", () => {
  assert.deepEqual(stepChange([100, 104, 97, 101, 150, 154]), {
    index: 4,
    before: 100.5,
    after: 152,
  });
  assert.equal(stepChange([9, 9, 30, 9, 9, 2, 2, 2, 2]).index, 5);
  assert.equal(stepChange([0, 0, 0, 3, 3]).index, 3);
});

test("noise, an odd night, a small shift and a short series are no step", () => {
  const series = [
    [100, 140, 70, 120, 90, 150, 130],
    [100, 101, 99, 100, 100, 300],
    [100, 101, 99, 100, 300, 100],
    [100, 100, 100, 105, 105],
    [100, 100, 300, 300],
    [],
  ];
  assert.deepEqual(series.filter(stepChange), []);
});
