import assert from "node:assert/strict";
import { test } from "node:test";
import { emptyLedger } from "../../../core/planning/ledger/ledger.ts";
import { endedStatus } from "../../../operator/runs/ended/ended-status.ts";
import { withHealth } from "../../../operator/runs/ended/device-health.ts";
import { anAttempt, aPod, aRun, aStoppedPod, LIMITS } from "./builders.ts";

const end = (facts) => endedStatus(anAttempt(facts), facts.run ?? aRun(), LIMITS).status;
const errorsAfter = (facts, ledger = emptyLedger()) =>
  Object.entries(withHealth(ledger, anAttempt(facts), 2).health).map(
    ([id, { errors }]) => `${id}: ${errors}`,
  );

test("a device fault is tried again until maxAttempts, with each attempt in the status", () => {
  let run = aRun();
  const phases = [1, 2, 3].map((number) => {
    run = aRun({}, end({ run, number, pod: aStoppedPod("Errored", [`modem-${number}`]) }));
    return run.status.phase;
  });
  assert.deepEqual(phases, ["Queued", "Queued", "Errored"]);
  assert.deepEqual(
    run.status.retries.map(({ faultyDevices }) => faultyDevices),
    [["modem-1"], ["modem-2"]],
  );
  assert.equal(run.status.message, "After 3 attempts: its words");
});

test("false starts are queued again, but not for ever", () => {
  const stopping = { cause: "FalseStart", message: "" };
  const after = (count) =>
    end({
      run: aRun(
        {},
        { stopping, attempt: count + 1, retries: Array(count).fill({ faultyDevices: [] }) },
      ),
      number: count + 1,
    }).phase;
  assert.deepEqual([after(4), after(5)], ["Queued", "Errored"]);
});

test("a runner that never got its lease is queued again", () => {
  assert.equal(end({ pod: aStoppedPod("Errored"), lease: { taken: false } }).phase, "Queued");
});

test("tests that ran to their end keep their verdict over a late stop", () => {
  const run = aRun({}, { stopping: { cause: "Timeout", message: "late" } });
  assert.equal(end({ run, pod: aStoppedPod("Failed") }).phase, "Failed");
  assert.equal(end({ run, pod: aStoppedPod("Cancelled") }).message, "late");
});

test("a runner's last words are shown without anything like a key", () => {
  const pod = aPod({
    terminated: { exitCode: 1, reason: "Error", message: `bad ${"ab".repeat(16)}` },
  });
  assert.equal(end({ pod }).message, "The runner died with exit status 1 (Error): bad …");
});

test("a lab error counts against a held device, and a failed test or another's device never", () => {
  assert.deepEqual(errorsAfter({ pod: aStoppedPod("Errored", ["modem-1", "modem-1", "other"]) }), [
    "modem-1: 1",
  ]);
  assert.deepEqual(errorsAfter({ pod: aStoppedPod("Failed", ["modem-1"]) }), []);
  assert.equal(end({ pod: aStoppedPod("Errored", ["other"]) }).phase, "Errored");
});

test("a run's own build counts against a device only once it has passed on another", () => {
  for (const spec of [{ trial: "latest" }, { image: "mine" }]) {
    assert.deepEqual(
      errorsAfter({ run: aRun(spec), pod: aStoppedPod("Errored", ["modem-1"]) }),
      [],
    );
    const run = aRun(spec, { retries: [{ faultyDevices: ["modem-1"], message: "dead" }] });
    assert.deepEqual(errorsAfter({ run, number: 2, pod: aStoppedPod("Failed") }), []);
    assert.deepEqual(errorsAfter({ run, number: 2, pod: aStoppedPod("Passed") }), ["modem-1: 1"]);
  }
});

test("serving a run clears a device's errors", () => {
  const suspect = withHealth(
    emptyLedger(),
    anAttempt({ pod: aStoppedPod("Errored", ["modem-1"]) }),
    2,
  );
  assert.deepEqual(errorsAfter({ pod: aStoppedPod("Passed") }, suspect), []);
});

test("only a pass ends a quarantine", () => {
  const faulty = anAttempt({ pod: aStoppedPod("Errored", ["modem-1"]) });
  const quarantined = withHealth(emptyLedger(), faulty, 1);
  assert.deepEqual(errorsAfter({ pod: aStoppedPod("Failed") }, quarantined), ["modem-1: 1"]);
  assert.deepEqual(errorsAfter({ pod: aStoppedPod("Passed") }, quarantined), []);
});

const died = (terminated, more = {}) => ({
  pod: aPod({ terminated: { reason: "Error", ...terminated } }),
  ...more,
});

test("a runner's death is told by its signal, and in whole lines of its log", () => {
  const said = (terminated) =>
    end(died(terminated)).message.replace("The runner died with exit status ", "");
  assert.equal(said({ exitCode: 137, message: "a.ts: started" }), "137 (SIGKILL)");
  assert.equal(said({ exitCode: 137, reason: "OOMKilled" }), "137 (SIGKILL, out of memory)");
  const crash = `${"-".repeat(3000)}ne\nFATAL ERROR: heap limit\n 1: 0xb8 node::Abort()\n`;
  assert.equal(said({ exitCode: 134, message: crash }), "134 (SIGABRT): FATAL ERROR: heap limit");
  const thrown = `${"long ".repeat(79)}\nTypeError: x\n    at main.ts:1\n\nNode.js v24.0.0\n`;
  assert.equal(said({ exitCode: 1, message: thrown }), "1 (Error): TypeError: x");
});

test("a test that was stored and not yet reported keeps its verdict when the runner dies", () => {
  const counts = { total: 3, passed: 1, failed: 0, errored: 0, skipped: 0 };
  const [a, b] = [
    { name: "a", outcome: "passed" },
    { name: "b", outcome: "running" },
  ];
  const attempt = anAttempt(died({ exitCode: 137 }, { report: { counts, tests: [a, b] } }));
  const after = (...tests) => {
    const { status } = endedStatus(attempt, aRun(), LIMITS, { hasFiles: tests.length > 0, tests });
    return [
      status.artifacts,
      status.passed,
      status.counts.errored,
      /during b/.test(status.message),
    ];
  };
  assert.deepEqual(after(), ["Lost", "1/3", 1, true]);
  assert.deepEqual(after(a, { ...b, outcome: "passed" }), ["Partial", "2/3", 0, false]);
});

test("a run with its own lab is repeated if its pod is taken away, and not if it ends by itself", () => {
  const holder = { ...anAttempt().holder, node: "", devices: [] };
  const stopped = (cause, more = {}) => aRun({}, { stopping: { cause, message: "" }, ...more });
  const died = (reason) => aPod({ terminated: { exitCode: 137, reason } });
  const phaseAfter = (facts) => end({ holder, ...facts }).phase;
  assert.equal(phaseAfter({ run: stopped("PodFailed"), podExists: false }), "Queued");
  assert.equal(phaseAfter({ run: stopped("LeaseExpired"), nodeLost: true }), "Queued");
  assert.equal(phaseAfter({ pod: died("Unknown") }), "Queued");
  assert.equal(phaseAfter({ pod: died("OOMKilled") }), "Errored");
  assert.equal(phaseAfter({ run: stopped("Timeout"), podExists: false }), "Errored");
  assert.equal(
    phaseAfter({ run: stopped("PodFailed"), podExists: false, launchRefusal: "no" }),
    "Errored",
  );
  assert.equal(phaseAfter({ pod: aStoppedPod("Failed"), nodeLost: true }), "Failed");
  const retries = Array.from({ length: 10 }, () => ({ faultyDevices: [] }));
  assert.equal(phaseAfter({ run: stopped("PodFailed", { retries }), podExists: false }), "Errored");
});
