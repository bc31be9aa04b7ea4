import assert from "node:assert/strict";
import { test } from "node:test";
import { judge, soughtIn } from "../../../../cli/bisect/judge.ts";

/** Each test by its failure's message, or null for a pass. */
const run = (build, failures, outcome = "Failed") => ({
  build,
  outcome,
  message: "",
  tests: Object.entries(failures).map(([name, message]) =>
    message ? { name, outcome: "failed", failure: { message } } : { name, outcome: "passed" },
  ),
});
const ends = { good: "good", bad: "bad" };

test("a build is judged by the sought test alone, and only by the same failure of it", () => {
  const sought = soughtIn([run("bad", { t: "lost", u: null })], ends);
  const runs = [
    run("", { t: null, u: "lost" }),
    run("", { t: "lost", u: "late" }),
    run("", { t: "late", u: null }),
    run("", {}, "Errored"),
  ];
  assert.deepEqual(
    runs.map((each) => judge(each, sought).outcome),
    ["good", "bad", "untestable", "untestable"],
  );
});

test("a test that the good end fails too is not the one that is sought", () => {
  const runs = [run("bad", { old: "lost", t: "late" }), run("good", { old: "lost", t: null })];
  assert.partialDeepStrictEqual(soughtIn(runs, ends), { test: "t", others: ["old"] });
});
