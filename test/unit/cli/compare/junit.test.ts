import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { junitOf } from "../../../../cli/compare/junit.ts";
import { folderWith } from "../../../support/files.ts";
import { readJunit } from "../../../support/junit.ts";

function casesOf(comparison) {
  const xml = junitOf({ changes: [], runs: [], uncompared: [], ...comparison }, "Incomplete");
  return readJunit(join(folderWith({ xml }), "xml")).cases;
}

test("a test that could not be compared is an error, unless it has chosen so", () => {
  const uncompared = [
    { test: "b", reason: "no capture", isTrouble: true },
    { test: "c", reason: "it skips itself", isTrouble: false },
  ];
  assert.deepEqual(casesOf({ runs: [{ test: "a" }], uncompared }), [
    "compare a passed",
    "compare b error: no capture",
    "compare c skipped: it skips itself",
  ]);
});

test("a comparison of no test is not green", () => {
  assert.deepEqual(casesOf({}), ["compare run error: Incomplete"]);
});
