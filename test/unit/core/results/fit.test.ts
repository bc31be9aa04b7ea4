import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { clip } from "../../../../core/documents/clip.ts";
import { cut, fitReport } from "../../../../core/results/fit.ts";
import { range } from "../../../support/core.ts";

const step = (name, outcome = "passed") => ({ name, outcome, durationMs: 1 });
const aTest = (fields) => ({
  name: "t",
  outcome: "failed",
  durationMs: 1,
  steps: [],
  kpis: {},
  elements: [],
  ...fields,
});

test("a cut text is printable, and neither kind of cut splits a character", () => {
  const unit = fc.constantFrom("a", "\n", "😀", "\0", "\x1b", "\ud800", "\udc00", "\r");
  fc.assert(
    fc.property(
      fc.string({ unit, maxLength: 60 }),
      fc.integer({ min: 2, max: 40 }),
      (text, length) => {
        assert.doesNotMatch(cut(text, length), /[^\n -~…\u{10000}-\u{10ffff}]/u);
        assert.doesNotMatch(cut("😀".repeat(30), length), /\\u/);
        assert.ok(clip("😀".repeat(30), length).isWellFormed());
        assert.ok(clip(`a${"😀".slice(0, 1)}b`, length).isWellFormed());
      },
    ),
    { seed: 1 },
  );
});

test("an ordinary result stays as it is", () => {
  const failure = { type: "Error", message: "line\n".repeat(100), detail: "Größe\t😀" };
  const said = {
    result: aTest({ failure, steps: range(300, () => step("s")), kpis: { a: 1 } }),
    output: "o",
  };
  assert.deepEqual(fitReport(said, 20), said);
});

test("however many tests say however much, their results fit together and keep the failed step", () => {
  const long = `\0${"語".repeat(2000)}`;
  const steps = range(600, (n) => (n === 300 ? step("the one", "failed") : step(long)));
  const kpis = Object.fromEntries(range(600, (n) => [n, long]));
  const failure = { type: long, message: long, detail: long };
  for (const count of [30, 300]) {
    const { result } = fitReport({ result: aTest({ failure, steps, kpis }), output: "" }, count);
    assert.ok(Buffer.byteLength(JSON.stringify(result, undefined, 4)) * count <= 4 * 2 ** 20);
    assert.ok(result.steps.some(({ name }) => name === "the one"));
    assert.match(result.kpis["…"], /^\d+ more KPIs are in test.log/);
  }
});
