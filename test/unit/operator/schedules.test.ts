import assert from "node:assert/strict";
import { test } from "node:test";
import { Timetable } from "../../../operator/schedules/cron.ts";
import { nextStep } from "../../../operator/schedules/next-step.ts";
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
