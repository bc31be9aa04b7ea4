// A run that has started no program of its trial says nothing about that. Pure.
import type { Report } from "../../../core/cluster/runner-protocol.ts";
import { isFinal, type TestRun } from "../../../core/cluster/test-run.ts";
import {
  scheduleOf,
  slotOf,
  type ActiveSlot,
  type TestSchedule,
} from "../../../core/cluster/test-schedule.ts";
import type { Update } from "../status.ts";

/** One suite of a slot may well have no use for the trial, so the last to end answers for all. */
export function unlessUntested(
  update: Update,
  { run, verdict }: { run: TestRun; verdict: Report | undefined },
  { schedule, runs }: { schedule: TestSchedule | undefined; runs: readonly TestRun[] },
): Update {
  const why = verdict?.trial?.whyUntested;
  if (update.status.phase !== "Passed" || why === undefined || run.spec.session) return update;
  const slot = activeSlotOf(run, schedule);
  const ofTheSlot = (each: TestRun): boolean =>
    scheduleOf(each) === scheduleOf(run) && slotOf(each) === slotOf(run);
  const others = slot
    ? runs.filter((each) => each.metadata.uid !== run.metadata.uid && ofTheSlot(each))
    : [];
  const areToCome = others.length + 1 < (slot?.toCreate?.length ?? 0);
  if (areToCome || others.some(mayTestIt)) return update;
  const message = others.length > 0 ? `${why}. No other run of the slot used it` : why;
  return { reason: "TrialUntested", status: { ...update.status, phase: "Errored", message } };
}

function activeSlotOf(run: TestRun, schedule: TestSchedule | undefined): ActiveSlot | undefined {
  return schedule?.status.active?.find(({ slot }) => slot === slotOf(run));
}

function mayTestIt(run: TestRun): boolean {
  return !isFinal(run) || (run.status.trialPackages?.length ?? 0) > 0;
}
