import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { reportSchema } from "../../../../core/cluster/runner-protocol.ts";
import { Progress, terminationMessage } from "../../../../runner-image/pod/report.ts";

const result = (name, outcome, message = "") => ({
  name,
  outcome,
  durationMs: 1.5,
  failure: { message },
});

test("any verdict fits a termination message with its outcome and counts", () => {
  const text = fc
    .tuple(fc.string({ unit: "binary" }), fc.nat(300))
    .map(([each, times]) => each.repeat(times));
  const tests = fc.array(fc.tuple(text, fc.constantFrom("passed", "failed"), text), {
    maxLength: 40,
  });
  const faults = fc.array(fc.record({ deviceId: fc.string(), message: text }), { maxLength: 30 });
  fc.assert(
    fc.property(text, tests, faults, (message, rows, faults) => {
      const verdict = new Progress(rows.length).verdict({
        outcome: "Failed",
        message,
        faults,
        tests: rows.map((row) => result(...row)),
      });
      const json = terminationMessage(verdict);
      assert.ok(Buffer.byteLength(json) <= 4096);
      const { outcome, counts } = reportSchema.parse(JSON.parse(json));
      assert.deepEqual([outcome, counts], ["Failed", verdict.counts]);
    }),
    { seed: 1 },
  );
});

test("a failed test is the last to be left out", () => {
  const tests = Array.from({ length: 500 }, (_, index) =>
    result(`t${index}.ts`, index === 499 ? "failed" : "passed"),
  );
  const verdict = new Progress(500).verdict({ outcome: "Failed", message: "", faults: [], tests });
  const short = JSON.parse(terminationMessage(verdict));
  assert.equal(short.tests.at(-1).name, "t499.ts");
  assert.equal(short.counts.passed, 499);
});
