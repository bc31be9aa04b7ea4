// What a TestSchedule needs next. Pure: the controller carries it out and asks again.
import { ANNOTATIONS, LABELS } from "../../core/api/names.ts";
import { isFinal, type TestRun } from "../../core/api/test-run.ts";
import {
  slotName,
  type ActiveSlot,
  type TestSchedule,
  type TestScheduleStatus,
} from "../../core/api/test-schedule.ts";
import type { Timetable } from "./cron.ts";

export type Step =
  | { do: "begin"; slot: string; mark: TestScheduleStatus }
  | { do: "miss"; time: Date }
  | { do: "create"; slot: ActiveSlot; entries: string[] }
  | { do: "report"; slot: ActiveSlot; runs: TestRun[] }
  | { do: "cancel" | "delete"; runs: TestRun[] }
  | { do: "rest"; message: string };

export interface ScheduleState {
  schedule: TestSchedule;
  /** The runs that it owns. */
  runs: TestRun[];
  /** Undefined if the schedule or the time zone is invalid. */
  timetable: Timetable | undefined;
  now: Date;
}

export function nextStep(state: ScheduleState): Step {
  return tendActive(state) ?? triggered(state) ?? prune(state) ?? due(state);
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
  const lateSeconds = (now.getTime() - time.getTime()) / 1000;
  if (lateSeconds > (spec.startingDeadlineSeconds ?? Infinity)) return { do: "miss", time };

  const unfinished = runs.filter((run) => !isFinal(run));
  if (spec.concurrencyPolicy === "Forbid" && unfinished.length > 0) {
    return { do: "rest", message: `Slot ${slotName(time)} waits for the one before it to end` };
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

function prune({ schedule: { spec, status }, runs }: ScheduleState): Step | undefined {
  const active = new Set(status.active?.map(({ slot }) => slot));
  const names = [...new Set(runs.map(slotOf))].filter((slot) => !active.has(slot));
  const newestFirst = names
    .sort()
    .reverse()
    .map((slot) => runs.filter((run) => slotOf(run) === slot));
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

function slotOf(run: TestRun): string {
  return run.metadata.labels?.[LABELS.slot] ?? "";
}
