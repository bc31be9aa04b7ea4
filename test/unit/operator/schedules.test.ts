import assert from "node:assert/strict";
import { test } from "node:test";
import { Timetable } from "../../../operator/schedules/cron.ts";
import { nextStep } from "../../../operator/schedules/next-step.ts";
import { recordOf } from "../../../operator/schedules/record.ts";
import { aRun } from "./builders.ts";

const SPEC = {
  schedule: "30 2 * * *",
  timeZone: "Europe/Berlin",
  concurrencyPolicy: "Forbid",
  successfulJobsHistoryLimit: 1,
  failedJobsHistoryLimit: 2,
};

function stepAt(
  now,
  { spec = {}, status = {}, runs = [], annotations = {}, created = "2026-01-01T00:00:00Z" },
) {
  const schedule = {
    metadata: { creationTimestamp: created, annotations },
    spec: { ...SPEC, ...spec },
    status,
  };
  schedule.metadata.annotations = { ...annotations, "gsmlab.dev/record": recordOf(schedule) };
  return nextStep({
    schedule,
    runs,
    now: new Date(now),
    timetable: new Timetable(schedule.spec.schedule, schedule.spec.timeZone),
  });
}

/** The slots that an operator begins when it looks every five minutes. */
function slotsBegun(created, hours, spec = {}) {
  const slots = [];
  let status = {};
  for (let minute = 0; minute < hours * 60; minute += 5) {
    const step = stepAt(Date.parse(created) + minute * 60_000, { spec, status, created });
    if (step.do !== "begin") continue;
    slots.push(step.slot);
    status = step.mark;
  }
  return slots;
}

const inSlot = (slot, phase) =>
  aRun({}, { phase }, { name: `${slot} ${phase}`, labels: { "gsmlab.dev/slot": slot } });

test("a time that the spring change skips runs as the clocks jump", () => {
  assert.deepEqual(slotsBegun("2026-03-27T12:00:00Z", 72), [
    "20260328-013000",
    "20260329-010000",
    "20260330-003000",
  ]);
});

test("a time that the autumn change repeats runs only once", () => {
  assert.deepEqual(slotsBegun("2026-10-23T12:00:00Z", 72), [
    "20261024-003000",
    "20261025-003000",
    "20261026-013000",
  ]);
});

test("an operator that comes back in the repeated hour does not run the night again", () => {
  const status = { lastScheduleTime: "2026-10-25T00:30:00Z" };
  for (const now of ["01:00", "01:29", "01:30", "01:31", "02:30"])
    assert.equal(stepAt(`2026-10-25T${now}:00Z`, { status }).do, "rest");
});

test("a frequent schedule gives rising, distinct slots through both changes", () => {
  for (const night of ["2026-03-28T23:00:00Z", "2026-10-24T23:00:00Z"]) {
    const slots = slotsBegun(night, 5, { schedule: "*/20 * * * *" });
    assert.deepEqual(slots, [...new Set(slots)].sort());
    assert.ok(slots.length >= 11, slots.join());
  }
});

test("of a year of missed slots only the latest begins, unless it is past the deadline", () => {
  const spec = { schedule: "* * * * *" };
  assert.equal(stepAt("2027-01-01T00:00:20Z", { spec }).slot, "20270101-000000");
  assert.equal(
    stepAt("2027-01-01T00:00:20Z", { spec: { ...spec, startingDeadlineSeconds: 10 } }).do,
    "miss",
  );
});

test("the concurrency policy decides about an unfinished slot", () => {
  const state = { runs: [inSlot("a", "Running")], status: { active: [{ slot: "a" }] } };
  const under = (concurrencyPolicy) =>
    stepAt("2026-02-01", { ...state, spec: { concurrencyPolicy } }).do;
  assert.deepEqual(["Allow", "Forbid", "Replace"].map(under), ["begin", "rest", "cancel"]);
});

test("a suspended schedule starts only what is triggered, and that once", () => {
  const state = { spec: { suspend: true }, annotations: { "gsmlab.dev/trigger": "x" } };
  assert.equal(stepAt("2026-02-01", state).do, "begin");
  assert.equal(stepAt("2026-02-01", { ...state, status: { lastTrigger: "x" } }).do, "rest");
});

test("history is counted in slots, passed and failed apart", () => {
  const runs = [
    inSlot("1", "Failed"),
    inSlot("1", "Passed"),
    inSlot("2", "Passed"),
    inSlot("3", "Errored"),
    inSlot("4", "Failed"),
    inSlot("4", "Passed"),
    inSlot("5", "Passed"),
  ];
  const step = stepAt("2026-02-01", { runs });
  assert.deepEqual(
    step.runs.map(({ metadata }) => metadata.name),
    ["2 Passed", "1 Passed", "1 Failed"],
  );
});

test("seconds, dates and impossible days are no schedule", () => {
  for (const text of ["* * * * * *", "2030-01-01T00:00:00", "0 0 30 2 *", "61 * * * *"])
    assert.throws(() => new Timetable(text, "UTC"), Error, text);
});

const waitingFor = (reason) =>
  aRun(
    {},
    { phase: "Queued", conditions: [{ type: "Ready", reason }] },
    { labels: { "gsmlab.dev/slot": "a" } },
  );
const during = (runs, spec = {}) => ({ runs, spec, status: { active: [{ slot: "a" }] } });

test("a run that waits for a person ends when the next slot is due, under any policy", () => {
  for (const reason of ["Unavailable", "PoolInvalid", "LedgerUnreadable", "VolumeUnwritable"]) {
    const runs = [waitingFor(reason), waitingFor("Busy")];
    assert.equal(stepAt("2026-01-01T01:00:00Z", during(runs)).do, "rest");
    assert.equal(stepAt("2026-02-01", during(runs, { suspend: true })).do, "rest");
    for (const concurrencyPolicy of ["Allow", "Forbid", "Replace"]) {
      const step = stepAt(
        "2026-02-01",
        during(runs, { concurrencyPolicy, startingDeadlineSeconds: 1 }),
      );
      assert.deepEqual(step, { do: "give-up", runs: [runs[0]] });
    }
  }
});

test("one that waits for a quota ends only if the quota lets nothing run", () => {
  const after = (endTime) => {
    const other = aRun({}, { phase: "Passed", startTime: "2026-01-31T00:00:00Z", endTime });
    return stepAt("2026-02-01", during([waitingFor("OverQuota"), other])).do;
  };
  assert.deepEqual(["2026-01-31T23:59:00Z", "2026-01-31T23:00:00Z"].map(after), [
    "rest",
    "give-up",
  ]);
});
