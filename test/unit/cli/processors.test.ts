import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { availableParallelism } from "node:os";
import { test } from "node:test";
import { takeProcessor } from "../../../cli/runner-process/processors.ts";
import { range } from "../../support/core.ts";

const CROWDED = { settings: { fast: true }, isCrowded: true };

test("crowded runs on the fast clock get a processor each, and others keep all", () => {
  const taken = range(availableParallelism(), () => takeProcessor(CROWDED));
  assert.equal(new Set(taken.map(({ prefix }) => String(prefix))).size, taken.length);
  const { prefix, free } = taken.at(-1);
  assert.equal(execFileSync(prefix[0], [...prefix.slice(1), "nproc"], { encoding: "utf8" }), "1\n");
  free();
  assert.deepEqual(takeProcessor(CROWDED).prefix, prefix);
  for (const other of [{ isCrowded: false }, { settings: {} }])
    assert.deepEqual(takeProcessor({ ...CROWDED, ...other }).prefix, []);
});
