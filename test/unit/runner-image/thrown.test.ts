import assert from "node:assert/strict";
import { test } from "node:test";
import { describeThrown } from "../../../runner-image/test-process/typescript/thrown.ts";

function headlineOf(failing) {
  try {
    failing();
  } catch (error) {
    return describeThrown(error)[1].split("\n")[0];
  }
  return assert.fail("it held");
}

test("the first line of a failed assertion has its values", () => {
  assert.match(
    headlineOf(() => assert.equal(0, 10)),
    /equal: 0 !== 10$/,
  );
  assert.match(
    headlineOf(() => assert.match("no", /yes/)),
    /\/yes\/\. Input: 'no'$/,
  );
  assert.match(
    headlineOf(() => assert.deepEqual({ a: [1] }, { a: [2] })),
    /equal: got { a: \[ 1 \] }, expected { a: \[ 2 \] }$/,
  );
  assert.equal(
    headlineOf(() => assert.fail("My own words")),
    "My own words",
  );
});
