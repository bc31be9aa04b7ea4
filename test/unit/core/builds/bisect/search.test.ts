import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { inNaturalOrder, nextStep } from "../../../../../core/builds/bisect/search.ts";
import { range } from "../../../../support/core.ts";

/** `outcomeOf` gets a build's number, and how often that has run before. */
function search(count, outcomeOf, repeat) {
  const [builds, steps] = [range(count, String), []];
  for (;;) {
    const next = nextStep(builds, steps, repeat);
    if (next.type !== "test") return { ...next, steps };
    const runs = steps.filter(({ build }) => build === next.build).length;
    steps.push({ build: next.build, outcome: outcomeOf(Number(next.build), runs) });
    assert.ok(steps.length < 2000, "the search does not end");
  }
}

const history = fc
  .integer({ min: 2, max: 80 })
  .chain((count) => fc.tuple(fc.constant(count), fc.integer({ min: 1, max: count - 1 })));

test("builds are in natural order", () => {
  assert.deepEqual(inNaturalOrder(["build-10", "build-9", "build-100"]), [
    "build-9",
    "build-10",
    "build-100",
  ]);
});

test("it finds the first bad build in few runs, and has run both of its findings twice", () => {
  fc.assert(
    fc.property(history, ([count, broken]) => {
      const { firstBad, lastGood, steps } = search(count, (n) => (n < broken ? "good" : "bad"));
      assert.deepEqual([lastGood, firstBad], [String(broken - 1), String(broken)]);
      assert.ok(steps.length <= 4 + Math.ceil(Math.log2(count)));
      for (const name of [lastGood, firstBad])
        assert.equal(steps.filter(({ build }) => build === name).length, 2);
    }),
    { seed: 1 },
  );
});

test("the culprit is among the suspects, whichever builds cannot be tested", () => {
  fc.assert(
    fc.property(history, fc.array(fc.nat(80), { maxLength: 40 }), ([count, broken], holes) => {
      const isHole = (n) => holes.includes(n) && n > 0 && n < count - 1;
      const { suspects } = search(count, (n) =>
        isHole(n) ? "untestable" : n < broken ? "good" : "bad",
      );
      assert.ok(suspects.includes(String(broken)));
      assert.ok(suspects.slice(0, -1).map(Number).every(isHole));
    }),
    { seed: 2 },
  );
});

test("repeats find a fault that shows only now and then", () => {
  const { firstBad } = search(20, (n, runs) => (n >= 13 && runs % 3 === 2 ? "bad" : "good"), 3);
  assert.equal(firstBad, "13");
});

test("it blames no build for a wrong end, or for a failure that does not come again", () => {
  assert.match(search(5, () => "bad").reason, /0, the good end, fails too/);
  assert.match(search(5, () => "good").reason, /4, the bad end, passes/);
  assert.match(search(5, () => "untestable").reason, /4 could not be tested/);
  assert.match(search(5, (n, runs) => (n === 4 && runs === 0 ? "bad" : "good")).reason, /flaky/);
  assert.match(
    search(5, (n, runs) => (n === 4 || (n === 3 && runs > 0) ? "bad" : "good")).reason,
    /flaky/,
  );
});

test("it ends whatever the runs say", () => {
  const outcomes = fc.infiniteStream(fc.constantFrom("good", "good", "bad", "bad", "untestable"));
  fc.assert(
    fc.property(history, outcomes, fc.integer({ min: 1, max: 3 }), ([count], stream, repeat) => {
      assert.notEqual(search(count, () => stream.next().value, repeat).type, "test");
    }),
    { seed: 3 },
  );
});

test("pre-releases come before their release, and later commits after it", () => {
  const versions =
    "1.9.0 1.10.0.dev3 1.10.0-alpha 1.10.0-beta.2 1.10.0~rc1 1.10.0-rc1-4-gabc 1.10.0rc2 1.10.0-RC10 1.10.0 1.10.0-4-gabc 1.10.1-rc1 1.10.1";
  const names = versions.split(" ").map((version) => `osmo-${version}`);
  fc.assert(
    fc.property(fc.shuffledSubarray(names), (some) => {
      assert.deepEqual(
        inNaturalOrder(some),
        names.filter((name) => some.includes(name)),
      );
    }),
    { seed: 4 },
  );
});
