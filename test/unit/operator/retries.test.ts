import assert from "node:assert/strict";
import { test } from "node:test";
import { summaryOf } from "../../../core/cluster/runner-protocol.ts";
import { afterRetries } from "../../../operator/runs/earlier-attempts.ts";
import { endedStatus } from "../../../operator/runs/ended/ended-status.ts";
import { unlessUntested } from "../../../operator/runs/ended/untested-trial.ts";
import { unlessCrashed } from "../../../operator/schedules/triage/crash.ts";
import { anAttempt, aPod, aRun, LIMITS } from "./builders.ts";

const result = (outcome, type, message) =>
  summaryOf({ name: "a.ts", outcome, durationMs: 1, failure: type && { type, message } });
const CRASH = result("failed", "DaemonDied", "osmo-hlr was killed by SIGSEGV. Its log ends:\nx");

function ended(run, number, first, faults = []) {
  const outcome = faults.length > 0 ? "Errored" : "Passed";
  const counts = { total: 1, passed: 0, failed: 0, errored: 0, skipped: 0, [first.outcome]: 1 };
  const verdict = { version: 1, outcome, message: "its words", counts, tests: [first], faults };
  const pod = aPod({ terminated: { message: JSON.stringify(verdict) } });
  const { status, hasFault } = endedStatus(anAttempt({ run, number, pod }), run, LIMITS);
  return aRun({}, afterRetries(status, hasFault));
}
const faulted = (first, number = 1, run = aRun()) =>
  ended(run, number, first, [{ deviceId: `modem-${number}`, message: "dead" }]);
const thenPassed = (first) => ended(faulted(first), 2, result("passed")).status;

test("a crash before a retry keeps the run and its test failed", () => {
  assert.equal(faulted(CRASH).status.phase, "Queued");
  assert.partialDeepStrictEqual(thenPassed(CRASH), {
    phase: "Failed",
    message: "In attempt 1, a.ts failed: osmo-hlr was killed by SIGSEGV. Then: its words",
    tests: [{ outcome: "failed" }],
    counts: { passed: 0, failed: 1 },
    passed: "0/1",
  });
});

test("so does a sanitizer's report or a crash that follows the test's own failure", () => {
  for (const [type, message] of [
    ["SanitizerReport", "osmo-msc has a sanitizer report: leak"],
    ["Timeout", "Waited 15 s\nosmo-msc has a valgrind report: Invalid read"],
    ["AssertionError", "no\nosmo-bsc crashed with SIGABRT while stopping"],
  ])
    assert.equal(thenPassed(result("failed", type, message)).phase, "Failed", message);
});

test("any other earlier failure is named, and a known fault is not", () => {
  assert.partialDeepStrictEqual(thenPassed(result("failed", "Timeout", "Waited 15 s")), {
    phase: "Passed",
    message: "its words. In attempt 1, a.ts failed: Waited 15 s",
  });
  const known = result("known", "KnownFault", "Known fault\nosmo-mgw crashed with SIGSEGV");
  assert.partialDeepStrictEqual(thenPassed(known), { phase: "Passed", message: "its words" });
});

test("a crash also counts if the run ends in the queue, or with its last attempt's fault", () => {
  const { status } = faulted(CRASH);
  const inTheQueue = (phase) => afterRetries({ ...status, phase }, false).phase;
  assert.deepEqual(["Errored", "Cancelled"].map(inTheQueue), ["Failed", "Cancelled"]);
  const twice = faulted(result("passed"), 2, faulted(result("passed")));
  assert.equal(faulted(CRASH, 3, twice).status.phase, "Failed");
});

test("triage does not call a crash flaky", () => {
  const labelOf = (first) =>
    unlessCrashed({ label: "Flaky" }, [aRun({}, { tests: [first] })], "a.ts").label;
  assert.deepEqual([CRASH, result("failed", "Timeout", "")].map(labelOf), ["Crash", "Flaky"]);
});

test("a run that has not used its trial passes only while another of its slot may", () => {
  const labels = { "gsmlab.dev/schedule": "s", "gsmlab.dev/slot": "1" };
  const run = aRun({}, {}, { labels });
  const verdict = { trial: { ran: [], whyUntested: "None ran" } };
  const phaseWith = (other, slot = {}) => {
    const schedule = { status: { active: slot ? [{ slot: "1", ...slot }] : [] } };
    const runs = [run, aRun({}, other, { uid: "other", labels })];
    return unlessUntested({ status: { phase: "Passed" } }, { run, verdict }, { schedule, runs })
      .status.phase;
  };
  const [used, unused] = [["osmo-hlr"], []].map((ran) => ({ phase: "Passed", trialPackages: ran }));
  assert.deepEqual(
    [phaseWith({ phase: "Queued" }), phaseWith(used), phaseWith(unused, { toCreate: [1, 2, 3] })],
    ["Passed", "Passed", "Passed"],
  );
  assert.deepEqual([phaseWith(unused), phaseWith(used, null)], ["Errored", "Errored"]);
});
