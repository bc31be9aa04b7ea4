import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { test } from "node:test";
import { artifactId, markOf, recordedStatus, recordOf } from "../../../operator/runs/record.ts";
import { aRun } from "./builders.ts";

const uid = randomUUID();
const original = aRun({ tests: ["a"] }, { phase: "Passed", observedGeneration: 1 }, { uid });
const back = (mark, spec = {}, metadata = {}) =>
  aRun(
    { tests: ["a"], ...spec },
    {},
    { uid: randomUUID(), annotations: { "gsmlab.dev/record": mark }, ...metadata },
  );

test("a run keeps its folder and its status through one restore after another", () => {
  const twice = back(markOf(back(markOf(original))), { priority: 5 });
  assert.equal(artifactId(twice), uid);
  assert.deepEqual(recordedStatus(twice, recordOf(original)), original.status);
});

test("a copy that is renamed or asks for something else inherits nothing", () => {
  const edits = [
    { suite: "voice" },
    { scenarios: ["a"] },
    { tests: [] },
    { trial: "8" },
    { image: "a" },
  ];
  const copies = [
    back(markOf(original), {}, { name: "copy" }),
    ...edits.map((spec) => back(markOf(original), spec)),
  ];
  for (const copy of copies) {
    assert.equal(artifactId(copy), copy.metadata.uid);
    assert.equal(recordedStatus(copy, recordOf(original)), undefined);
  }
});

test("a damaged annotation names no folder", () => {
  for (const mark of ["{", markOf(original).replace(uid, "../other-lab")]) {
    const run = back(mark);
    assert.equal(artifactId(run), run.metadata.uid);
  }
});
