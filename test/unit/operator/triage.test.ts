import assert from "node:assert/strict";
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { nextMove } from "../../../operator/schedules/triage/investigation.ts";
import { newFailures } from "../../../operator/schedules/triage/new-failures.ts";
import { searchRange } from "../../../operator/schedules/triage/search-range.ts";
import { trialsBetween } from "../../../operator/trials.ts";
import { folderWith } from "../../support/files.ts";
import { md5 } from "../../support/trial.ts";
import { aRun } from "./builders.ts";

const USED = ["bts-1", "modem-1", "modem-2", "ip_address-1"].map((id) => ({
  id,
  kind: id.split("-")[0],
  label: id,
}));
const BUILDS = {
  good: { trial: "1" },
  between: ["2", "3", "4", "5", "6", "7"],
  bad: { trial: "8" },
};

/** Follows a failure up in a lab where `fails` decides each run. Every device has a spare, but `only`. */
function triage(fails, { failure = BUILDS, only = [], maxRuns = 20 } = {}) {
  for (const results = []; ;) {
    const move = nextMove(failure, USED, results, maxRuns);
    if (move.type === "label") return { ...move.finding, runs: results.length };
    const { build, pins, avoid } = move.probe;
    const outcome = avoid.some((id) => only.includes(id))
      ? "impossible"
      : fails(Number(build.trial), pins, results.length);
    results.push(
      typeof outcome === "string"
        ? { outcome, message: "why" }
        : { outcome: outcome ? "failed" : "passed" },
    );
  }
}

test("a regression is bisected to its build, wherever that is, also with no other devices", () => {
  for (const only of [[], ["bts-1"], ["bts-1", "modem-1", "modem-2"]]) {
    for (let first = 2; first <= 8; first++) {
      const expected = { label: "Regression", firstBad: `${first}`, lastGood: `${first - 1}` };
      assert.partialDeepStrictEqual(
        triage((build) => build >= first, { only }),
        expected,
      );
    }
  }
});

test("a regression stands, whatever keeps it from being tried on other devices", () => {
  const fails = (build, pins) => (pins.length < 3 ? "untestable" : build >= 5);
  assert.partialDeepStrictEqual(triage(fails), { label: "Regression", firstBad: "5" });
  assert.partialDeepStrictEqual(triage(fails, { maxRuns: 2 }), { label: "Regression", runs: 2 });
});

test("a build that cannot be tested is stepped around, and named", () => {
  const { firstBad, message } = triage((build) => (build === 4 ? "untestable" : build >= 4));
  assert.deepEqual(
    [firstBad, message],
    ["5", "It first fails on 5. 3 passes, and 4 could not be tested. Skipped 4: why"],
  );
});

test("a test that passes by chance blames no build and no device", () => {
  assert.partialDeepStrictEqual(
    triage(() => false),
    { label: "Flaky", runs: 1 },
  );
  // It fails again, passes on the good build, and then as listed.
  for (const later of [
    [false, false, false],
    [true, true, true, true, false, false],
  ]) {
    const script = [true, false, ...later];
    assert.equal(triage((_, __, run) => script[run] ?? false).label, "Flaky");
  }
});

test("a failure is tied to the one device that makes the difference, though the BTS has no spare", () => {
  for (const only of [[], ["bts-1"]]) {
    const finding = triage((_, pins) => pins.includes("modem-2"), { only });
    assert.partialDeepStrictEqual(finding, { label: "Device", device: "modem-2" });
  }
});

test("what fails on every build and device is the lab's fault", () => {
  assert.match(
    triage(() => true).message,
    /last good build now fails as well. It fails on other devices too/,
  );
  const unchanged = triage(() => true, {
    failure: { good: {}, bad: {} },
    only: USED.map(({ id }) => id),
  });
  assert.partialDeepStrictEqual(unchanged, {
    label: "LabFault",
    message: "The build has not changed. There are no other devices to try",
  });
});

test("what cannot be settled says why, and never takes more than its runs", () => {
  const gone = triage((build) => (build === 1 ? "untestable" : true));
  assert.partialDeepStrictEqual(gone, {
    label: "Undecided",
    message: "The last good build could not be run: why",
  });
  assert.partialDeepStrictEqual(
    triage(() => true, { maxRuns: 2 }),
    { label: "Undecided", runs: 2 },
  );
  const cut = triage((build) => build > 4, { maxRuns: 4 });
  assert.deepEqual([cut.label, cut.runs, cut.firstBad], ["Regression", 4, undefined]);
});

test("only a failure after a pass is new, and an error in between changes nothing", () => {
  const nights = [
    { a: "passed", b: "passed" },
    { a: "errored", b: "failed" },
    { a: "failed", b: "failed", c: "failed" },
  ];
  const runs = nights.map((night, n) => {
    const tests = Object.entries(night).map(([name, outcome]) => ({ name, outcome }));
    return aRun(
      {},
      { tests, trial: `${n}` },
      { name: `run-${n}`, labels: { "gsmlab.dev/slot": `${n}` } },
    );
  });
  assert.deepEqual(newFailures([runs[2]], runs), [
    { run: "run-2", test: "a", good: { trial: "0" }, bad: { trial: "2" } },
  ]);
});

test("the trials between two are in natural order, without links and files", async () => {
  const root = folderWith({
    "j/b9/x": "",
    "j/b10/x": "",
    "j/b11/x": "",
    "j/b12/x": "",
    "j/b10.log": "",
  });
  symlinkSync("b10", join(root, "j/b10a"));
  assert.deepEqual(await trialsBetween(root, "j/b8", "j/b11"), ["j/b9", "j/b10"]);
  assert.deepEqual(await trialsBetween(root, "j/b12", "j/b9"), []);
});

test("a trial that lacks the package under suspicion is no evidence, at an end or between", async () => {
  const listing = (n, packages) =>
    packages
      .map((name) => `${md5(name === "mgw" ? "" : `${n}`)}  osmo-${name}.${n}.tgz\n`)
      .join("");
  // osmo-stp has no part in the test, and osmo-mgw is the same at both ends.
  const all = ["hlr", "stp", "mgw"];
  const trials = { 1: all, 2: ["hlr"], 3: ["stp", "mgw"], 4: all, 5: all };
  const root = folderWith(
    Object.fromEntries(
      Object.entries(trials).map(([n, has]) => [`${n}/checksums.md5`, listing(n, has)]),
    ),
  );
  const from = async (trial) => {
    const ends = { good: { trial }, bad: { trial: "5" } };
    const range = await searchRange(root, ends, [{ name: "osmo-hlr" }, { name: "osmo-mgw" }]);
    return triage((build) => build >= 2 && build !== 3, { failure: { ...ends, ...range } });
  };
  assert.equal(
    (await from("1")).message,
    "It first fails on 2. 1 passes. Skipped 3: it has no osmo-hlr",
  );
  assert.partialDeepStrictEqual(await from("3"), {
    label: "Undecided",
    message: "The builds cannot be compared. 3: it has no osmo-hlr",
  });
});
