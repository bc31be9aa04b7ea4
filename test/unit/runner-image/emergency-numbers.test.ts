import assert from "node:assert/strict";
import { test } from "node:test";
import { isEmergencyNumber } from "../../../runner-image/phones/ofono/emergency-numbers.ts";

test("an emergency number is known however it is dialled", () => {
  for (const dialled of [
    "112",
    "911",
    "+112",
    "*31#112",
    "#31#999",
    "112p1",
    "112,2",
    "1 1 2",
    "144",
  ])
    assert.ok(isEmergencyNumber(dialled, ["144"]), dialled);
});

test("a number that only contains one is none", () => {
  for (const dialled of ["1120", "1112", "4912", "*#100#", "", "144"])
    assert.ok(!isEmergencyNumber(dialled, []), dialled);
});
