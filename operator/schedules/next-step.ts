// What a TestSchedule needs next. Pure: the controller carries it out and asks again.
import { ANNOTATIONS } from "../../core/cluster/names.ts";
import { isFinal, type TestRun } from "../../core/cluster/test-run.ts";
import {
  bySlot,
  slotName,
  slotOf,
  type ActiveSlot,
  type TestSchedule,
  type TestScheduleStatus,
} from "../../core/cluster/test-schedule.ts";
import { reasonOf } from "../runs/status.ts";
import type { Timetable } from "./cron.ts";
import { recordOf, statusToRestore } from "./record.ts";

/** A run that waits for one of these reasons waits for a person. */
const STUCK = ["Unavailable", "PoolInvalid", "LedgerUnreadable", "VolumeUnwritable"];
/** A quota that has let no run of the schedule start for this long is not just full. */
const QUOTA_PATIENCE_MS = 5 * 60_000;

export type Step =
  | { do: "begin"; slot: string; mark: TestScheduleStatus }
  | { do: "miss"; time: Date }
  | { do: "create"; slot: ActiveSlot; entries: string[] }
  | { do: "report"; slot: ActiveSlot; runs: TestRun[] }
  | { do: "cancel" | "give-up" | "adopt" | "delete"; runs: TestRun[] }
  | { do: "restore"; status: TestScheduleStatus }
  | { do: "record"; text: string }
  | { do: "rest"; message: string; delayed?: boolean };

export interface ScheduleState {
  schedule: TestSchedule;
  /** The runs that it owns. */
  runs: TestRun[];
  /** Runs that came back from a backup with its name, and without an owner. */
  orphans?: TestRun[];
  /** Undefined if the schedule or the time zone is invalid. */
  timetable: Timetable | undefined;
  now: Date;
}

export function nextStep(state: ScheduleState): Step {
  return (
    keepRecord(state) ??
    tendActive(state) ??
    triggered(state) ??
    adopt(state) ??
    prune(state) ??
    due(state)
  );
}

function keepRecord({ schedule }: ScheduleState): Step | undefined {
  const status = statusToRestore(schedule);
  if (status) return { do: "restore", status };
  const text = recordOf(schedule);
  const isKept = text === undefined || text === schedule.metadata.annotations?.[ANNOTATIONS.record];
  return isKept ? undefined : { do: "record", text };
}

/**
 * Only after a slot of its own. During a restore, a slot that is half back could look passed, and
 * the history limit would then delete another.
 */
function adopt({ schedule: { metadata, status }, orphans = [] }: ScheduleState): Step | undefined {
  const hasRun = (status.lastSlot ?? "") >= slotName(new Date(metadata.creationTimestamp));
  return hasRun && orphans.length > 0 && orphans.every(isFinal)
    ? { do: "adopt", runs: orphans }
    : undefined;
}

function tendActive({ schedule, runs }: ScheduleState): Step | undefined {
  for (const slot of schedule.status.active ?? []) {
    if (slot.toCreate) return { do: "create", slot, entries: slot.toCreate };
    const own = runs.filter((run) => slotOf(run) === slot.slot);
    if (own.every(isFinal)) return { do: "report", slot, runs: own };
  }
  return undefined;
}

/** A person asked for it, so neither `suspend` nor the concurrency policy holds it back. */
function triggered(state: ScheduleState): Step | undefined {
  const { metadata, status } = state.schedule;
  const lastTrigger = metadata.annotations?.[ANNOTATIONS.trigger];
  if (lastTrigger === undefined || lastTrigger === status.lastTrigger) return undefined;
  return { do: "begin", slot: freeSlot(state, state.now), mark: { lastTrigger } };
}

function due(state: ScheduleState): Step {
  const { schedule, runs, timetable, now } = state;
  const { spec, status, metadata } = schedule;
  if (spec.suspend) return { do: "rest", message: "Suspended" };
  const time = timetable?.latest(
    new Date(status.lastScheduleTime ?? metadata.creationTimestamp),
    now,
  );
  if (!time) return { do: "rest", message: "Waiting for the next slot" };
  const stuck = stuckRuns(state);
  if (stuck.length > 0) return { do: "give-up", runs: stuck };
  const lateSeconds = (now.getTime() - time.getTime()) / 1000;
  if (lateSeconds > (spec.startingDeadlineSeconds ?? Infinity)) return { do: "miss", time };

  const unfinished = runs.filter((run) => !isFinal(run));
  if (spec.concurrencyPolicy === "Forbid" && unfinished.length > 0) {
    const message = `Slot ${slotName(time)} waits for the one before it to end`;
    return { do: "rest", message, delayed: true };
  }
  const toCancel = unfinished.filter((run) => !run.spec.cancel);
  if (spec.concurrencyPolicy === "Replace" && toCancel.length > 0)
    return { do: "cancel", runs: toCancel };
  return {
    do: "begin",
    slot: freeSlot(state, time),
    mark: { lastScheduleTime: time.toISOString() },
  };
}

function stuckRuns({ runs, now }: ScheduleState): TestRun[] {
  const ranLately = ({ status: { startTime, endTime } }: TestRun): boolean =>
    startTime !== undefined &&
    (endTime === undefined || now.getTime() - Date.parse(endTime) < QUOTA_PATIENCE_MS);
  const reasons = runs.some(ranLately) ? STUCK : [...STUCK, "OverQuota"];
  return runs.filter(
    (run) => run.status.phase === "Queued" && reasons.includes(reasonOf(run) ?? ""),
  );
}

function prune({ schedule: { spec, status }, runs }: ScheduleState): Step | undefined {
  const slots = bySlot(runs);
  for (const { slot } of status.active ?? []) slots.delete(slot);
  const newestFirst = [...slots].sort(([a], [b]) => (a < b ? 1 : -1)).map(([, slot]) => slot);
  const passed = (slot: TestRun[]): boolean => slot.every((run) => run.status.phase === "Passed");
  const surplus = [
    ...newestFirst.filter(passed).slice(spec.successfulJobsHistoryLimit),
    ...newestFirst.filter((slot) => !passed(slot)).slice(spec.failedJobsHistoryLimit),
  ].flat();
  // Passed runs first, so that a failed slot that is half deleted still counts as failed.
  surplus.sort((a, b) => Number(passed([b])) - Number(passed([a])));
  return surplus.length > 0 ? { do: "delete", runs: surplus } : undefined;
}

/** Two slots can begin within one second if one of them is triggered. */
function freeSlot(state: ScheduleState, time: Date): string {
  const name = slotName(time);
  const taken = state.runs.some((run) => slotOf(run) === name);
  return taken ? freeSlot(state, new Date(time.getTime() + 1000)) : name;
}
