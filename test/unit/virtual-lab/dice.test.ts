import assert from "node:assert/strict";
import { test } from "node:test";
import { Dice, seedDice } from "../../../virtual-lab/air/dice.ts";
import { range } from "../../support/core.ts";

const [alice, bob] = [new Dice(), new Dice()];
const throwsOf = (dice, use) => range(20, () => dice.throw(use, 1000));

test("a phone's numbers follow from their own seed, whatever else is drawn", () => {
  seedDice({ timing: "t", values: "1" });
  const [timing, values] = [throwsOf(alice, "timing"), throwsOf(alice, "values")];
  seedDice({ timing: "t", values: "2" });
  assert.notDeepEqual(throwsOf(bob, "timing"), timing);
  assert.notDeepEqual(throwsOf(alice, "values"), values);
  assert.deepEqual(throwsOf(alice, "timing"), timing);
  assert.ok(new Set(timing).size > 15);
});
