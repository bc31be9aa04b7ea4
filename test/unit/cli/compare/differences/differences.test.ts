import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { changesIn, readAccepted } from "../../../../../cli/compare/differences/changes.ts";
import {
  findDifferences,
  needsGoodRun,
  testsToRepeat,
} from "../../../../../cli/compare/differences/differences.ts";
import { Sample } from "../../../../../cli/compare/differences/sample.ts";

const [UP, DOWN] = ["RSL BTS→BSC", "RSL BSC→BTS"];
const message = (where, name, fields = {}) => ({
  where,
  name,
  fields: Object.entries(fields).map(([label, value]) => ({ id: label, label, value })),
});
const sample = ({ messages = [], log = [], outcome = "passed", kpis = {} }) =>
  new Sample({ outcome, kpis }, messages, [["osmo-bsc", log]]);

/** As the command does. Each build is a function from a run's number to what that run leaves. */
function compared(good, bad, names = ["t"], stored) {
  let number = 0;
  const run = (build, name) => sample(build(number++, name));
  const all = names.map((name) => ({
    test: name,
    good: stored ?? [run(good, name), run(good, name)],
    recalled: stored?.length,
    bad: [run(bad, name)],
  }));
  for (let findings = findDifferences(all); ; findings = findDifferences(all)) {
    const chosen = testsToRepeat(findings);
    const again = all.filter((runs) => chosen.has(runs.test));
    const summaries = changesIn(findings.differences).map(({ summary }) => summary);
    if (again.length === 0) return { ...findings, summaries, runs: number };
    for (const runs of again) {
      if (needsGoodRun(runs)) runs.good.push(run(good, runs.test));
      runs.bad.push(run(bad, runs.test));
    }
  }
}
const changes = (good, bad) =>
  compared(
    () => good,
    () => bad,
  ).summaries;

test("a message that is gone in one direction shows, though the other has one", () => {
  const both = [message(UP, "Release Complete"), message(DOWN, "Release Complete")];
  assert.deepEqual(changes({ messages: both }, { messages: both.slice(0, 1) }), [
    `${DOWN} Release Complete: gone`,
  ]);
  assert.deepEqual(changes({ messages: both }, { messages: [...both, both[0]] }), [
    `${UP} Release Complete: sent 2 times, not 1`,
  ]);
});

test("a message is new or gone even if its number varies on the build that sends it", () => {
  const never = () => ({});
  const always = (run) => ({ messages: Array(1 + (run % 3)).fill(message(DOWN, "Reject")) });
  assert.deepEqual(compared(never, always).summaries, [`${DOWN} Reject: new`]);
  assert.deepEqual(compared(always, never).summaries, [`${DOWN} Reject: gone`]);
  assert.deepEqual(compared(always, always).summaries, []);
});

test("the values that went with a message are no change of their own, but others are", () => {
  const sent = (...slots) => ({ messages: slots.map((Slot) => message(DOWN, "A", { Slot })) });
  assert.deepEqual(changes(sent("1", "2"), sent("1")), [`${DOWN} A: sent 1 times, not 2`]);
  assert.equal(changes(sent("1", "2"), sent("3")).at(-1), `${DOWN} A: Slot: 1 → 3`);
  assert.equal(changes(sent("1", "2"), sent("2")).at(-1), `${DOWN} A: Slot: 1 → 2`);
  assert.equal(changes(sent("2"), sent("1", "2")).at(-1), `${DOWN} A: Slot: 2 → 1`);
});

test("a test that ends at another time has no changes in the periodic messages it lacks", () => {
  const sent = (outcome, ...tags) => ({
    outcome,
    messages: tags.map((Tag) => message(UP, "FLOW-CONTROL-BVC", { Tag })),
  });
  const verdict = "Verdict of t: passed → failed";
  const good = sent("passed", "1", "2");
  assert.deepEqual(changes(good, sent("failed", "1")), [verdict]);
  assert.deepEqual(changes(good, sent("failed", "1", "2", "3")), [verdict]);
  assert.deepEqual(changes(good, sent("failed", "9")), [
    `${UP} FLOW-CONTROL-BVC: Tag: 1 → 9`,
    verdict,
  ]);
});

test("a periodic message's fields count, and its number does not", () => {
  const si6 = (band, times) => ({
    messages: Array(times).fill(message(DOWN, "System Information Type 6", { Band: band })),
  });
  assert.deepEqual(changes(si6("1800", 3), si6("1900", 5)), [
    `${DOWN} System Information Type 6: Band: 1800 → 1900`,
  ]);
});

test("two values that swap their places show, but not procedures that swap their turns", () => {
  const sent = (...pairs) => ({
    messages: pairs.map(([place, Cause]) => ({ ...message(DOWN, "M", { Cause }), place })),
  });
  const good = sent(["call #1", "A"], ["SMS #1", "B"]);
  assert.deepEqual(changes(good, sent(["call #1", "B"], ["SMS #1", "A"])), [
    `${DOWN} M: Cause: A in call #1, B in SMS #1 → A in SMS #1, B in call #1`,
  ]);
  assert.deepEqual(changes(good, sent(["SMS #1", "B"], ["call #1", "A"])), []);
  assert.deepEqual(changes(good, sent(["call #1", "A"], ["SMS #1", "C"])), [
    `${DOWN} M: Cause: B → C`,
  ]);
});

test("so do two values within a message", () => {
  const sent = (...values) => ({
    messages: [
      { where: DOWN, name: "M", fields: values.map((value) => ({ id: "n", label: "N", value })) },
    ],
  });
  assert.deepEqual(changes(sent("1", "2"), sent("2", "1")), [
    `${DOWN} M: N: 1 then 2 in #1 → 2 then 1 in #1`,
  ]);
});

test("one change is given once, in whichever messages it shows", () => {
  const build = (Cell) => () => ({
    messages: [message(DOWN, "A", { Cell }), message(UP, "B", { Cell })],
  });
  const found = changesIn(compared(build("1"), build("2")).differences);
  assert.deepEqual(
    found.map(({ summary, alsoIn, alsoOn }) => [summary, alsoIn, alsoOn]),
    [[`${DOWN} A: Cell: 1 → 2`, ["B"], [UP]]],
  );
});

test("stored runs alone confirm no change", () => {
  const sent = (Band) => ({ messages: [message(DOWN, "M", { Band })] });
  const withStored = (good) =>
    compared(
      () => sent(good),
      () => sent("1"),
      ["t"],
      Array(10).fill(sample(sent("0"))),
    );
  assert.deepEqual(withStored("1").summaries, []);
  const { summaries, runs } = withStored("0");
  assert.deepEqual([summaries, runs], [[`${DOWN} M: Band: 0 → 1`], 6 + 1]);
});

test("a message that has moved is told once", () => {
  const sent = (...names) => ({ messages: names.map((name) => message(DOWN, name)) });
  assert.deepEqual(changes(sent("A", "B", "C", "D"), sent("D", "A", "B", "C")), [
    `${DOWN} C, against D: before → after`,
  ]);
});

test("a length shows only if nothing else of its message has changed, and no key ever does", () => {
  const sent = (fields) => ({ messages: [message(DOWN, "M", fields)] });
  assert.deepEqual(changes(sent({ Length: "1" }), sent({ Length: "2" })), [
    `${DOWN} M: Length: 1 → 2`,
  ]);
  assert.deepEqual(changes(sent({ Length: "1" }), sent({ Length: "17", Data: "a1".repeat(16) })), [
    `${DOWN} M: Data: (none) → [128 bits]`,
  ]);
});

test("verdicts and new errors show, but not an error with other numbers or one that is gone", () => {
  const line = (text, at) => `20260101000000000 DRSL ERROR ${text} (abis_rsl.c:${at})`;
  const good = { log: [line("lchan 0x55e1 timed out", 10), line("old", 11)] };
  const bad = { log: [line("lchan 0x7f02 timed out", 12), line("no 7", 13)], outcome: "failed" };
  assert.deepEqual(changes(good, bad), [
    "osmo-bsc logs DRSL ERROR no # (abis_rsl.c)",
    "Verdict of t: passed → failed",
  ]);
});

test("a KPI shows only beyond its scatter", () => {
  const around = (middle, scatter) => (run) => ({
    kpis: { sms_ms: middle + scatter * ((run >> 1) % 2) },
  });
  assert.deepEqual(compared(around(4000, 900), around(5000, 900)).summaries, []);
  assert.deepEqual(compared(around(30, 0), around(60, 0)).summaries, []);
  assert.deepEqual(compared(around(4000, 10), around(5000, 10)).summaries, [
    "KPI sms_ms: 4000 to 4010 → 5000 to 5010",
  ]);
});

test("a change in many tests is given once, and needs few of them repeated", () => {
  const build = (Band) => () => ({ messages: [message(DOWN, "M", { Band })] });
  const names = Array.from({ length: 40 }, (_, index) => `t${index}`);
  const { differences, runs } = compared(build("0"), build("1"), names);
  assert.deepEqual(
    changesIn(differences).map(({ tests }) => tests.length),
    [40],
  );
  assert.equal(runs, 3 * 40 + 3 * 3);
});

test("a race that other tests show is not repeated, but another value or a verdict is", () => {
  const slot = (Slot, outcome) => ({ messages: [message(DOWN, "M", { Slot })], outcome });
  const [one, two] = [slot("1", "passed"), slot("2", "failed")];
  const good = (run, name) => (name === "racing" && run % 2 ? two : one);
  const withBad = (left, ...names) =>
    compared(good, (run, name) => (name === "racing" ? one : left), ["racing", ...names]);
  const { summaries, runs } = withBad(slot("2", "passed"), "t");
  assert.deepEqual({ summaries, runs }, { summaries: [], runs: 6 });
  assert.deepEqual(withBad(slot("3", "passed"), "t").summaries, [`${DOWN} M: Slot: 1 → 3`]);
  assert.deepEqual(withBad(slot("2", "passed"), "t", "u").summaries, [`${DOWN} M: Slot: 1 → 2`]);
  assert.deepEqual(withBad(slot("1", "failed"), "t").summaries, ["Verdict of t: passed → failed"]);
});

test("races and random values are noise, however the dice fall", () => {
  const dice = fc.array(fc.nat(255), { minLength: 200, maxLength: 200 });
  const property = fc.property(fc.noBias(dice), (throws) => {
    const build = (run) => {
      const value = throws[run % throws.length];
      const clearing = [message(UP, "Clear"), message(UP, "Release")];
      return {
        messages: [
          message(DOWN, "Accept", { TMSI: `${run}` }),
          ...(value & 1 ? clearing : clearing.toReversed()),
          ...(value & 2 ? [message(DOWN, "Late", { Cause: "1" })] : []),
        ],
        outcome: value < 8 ? "failed" : "passed",
      };
    };
    const { summaries, noise } = compared(build, build, ["a", "b", "c", "d"]);
    assert.deepEqual(summaries, []);
    assert.ok(noise.some(({ subject }) => subject.field === "TMSI"));
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
});

test("a hundred tests with five races each raise no false alarm either", () => {
  const names = Array.from({ length: 100 }, (_, index) => `t${index}`);
  const dice = fc.sample(fc.noBias(fc.nat(31)), { seed: 1, numRuns: 30_000 });
  const build = (run, name) => {
    const value = dice.pop();
    const fields = [0, 1, 2, 3, 4].map((bit) => [`Race ${bit}`, `${(value >> bit) & 1}`]);
    return { messages: [message(DOWN, name, Object.fromEntries(fields))] };
  };
  for (let round = 0; round < 20; round++)
    assert.deepEqual(compared(build, build, names).summaries, []);
});

test("a line accepts the summary that it is, with * for any text", () => {
  const lines = readAccepted("# why\r\n\r\n  * Setup: TI (x): 0 → *  \r\n");
  assert.deepEqual(
    lines.map(({ line }) => line),
    [3],
  );
  assert.ok(lines[0].pattern.test(`${DOWN} Setup: TI (x): 0 → 1`));
  assert.ok(readAccepted("a\u00a0b")[0].pattern.test("a b"));
  assert.ok(!lines[0].pattern.test(`${DOWN} Setup: TI x: 0 → 1`));
});
