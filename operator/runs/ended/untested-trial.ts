// A run that has started no program of its trial says nothing about that. Pure.
import { ANNOTATIONS, LABELS } from "../../../core/cluster/names.ts";
import type { Report } from "../../../core/cluster/runner-protocol.ts";
import { isFinal, type TestRun } from "../../../core/cluster/test-run.ts";
import { scheduleOf, slotOf, type TestSchedule } from "../../../core/cluster/test-schedule.ts";
import type { Update } from "../status.ts";

/** One suite of a slot or a command may well have no use for the trial, so the last to end answers for all. */
export function unlessUntested(
  update: Update,
  { run, verdict }: { run: TestRun; verdict: Report | undefined },
  { schedule, runs }: { schedule: TestSchedule | undefined; runs: readonly TestRun[] },
): Update {
  const why = verdict?.trial?.whyUntested;
  if (update.status.phase !== "Passed" || why === undefined || run.spec.session) return update;
  const group = groupOf(run, schedule);
  const others = runs.filter((each) => each.metadata.uid !== run.metadata.uid && group?.has(each));
  const areToCome = others.length + 1 < (group?.size ?? 0);
  if (areToCome || others.some(mayTestIt)) return update;
  const message = others.length > 0 ? `${why}. No other run of the ${group?.name} used it` : why;
  return { reason: "TrialUntested", status: { ...update.status, phase: "Errored", message } };
}

interface Group {
  name: string;
  /** How many runs it is to have, if some may be yet to be made. */
  size: number | undefined;
  has(run: TestRun): boolean;
}

function groupOf(run: TestRun, schedule: TestSchedule | undefined): Group | undefined {
  const submissionOf = ({ metadata }: TestRun): string | undefined =>
    metadata.labels?.[LABELS.submission];
  if (submissionOf(run) !== undefined) {
    const size = Number(run.metadata.annotations?.[ANNOTATIONS.submission]);
    return { name: "command", size, has: (each) => submissionOf(each) === submissionOf(run) };
  }
  const slot = schedule?.status.active?.find((each) => each.slot === slotOf(run));
  const has = (each: TestRun): boolean =>
    scheduleOf(each) === scheduleOf(run) && slotOf(each) === slotOf(run);
  return slot && { name: "slot", size: slot.toCreate?.length, has };
}

function mayTestIt(run: TestRun): boolean {
  return !isFinal(run) || (run.status.trialPackages?.length ?? 0) > 0;
}
