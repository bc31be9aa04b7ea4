// The one place that turns a run's new state into status, conditions, Events and metrics.
import { isDeepStrictEqual } from "node:util";
import { formatDuration } from "../../core/waiting/duration.ts";
import { stamped, type Condition } from "../../core/cluster/object.ts";
import { clip } from "../../core/documents/clip.ts";
import { MAX_MESSAGE } from "../../core/cluster/runner-protocol.ts";
import { isFinal, type TestRun, type TestRunStatus } from "../../core/cluster/test-run.ts";
import type { Context } from "../context.ts";
import { KINDS, referenceTo } from "../kube/kinds.ts";
import { afterRetries } from "./earlier-attempts.ts";
import { settleHold } from "./hold.ts";

export interface Update {
  /** One word, for the conditions and the Event. */
  reason: string;
  status: TestRunStatus;
  /** The run ends with an attempt that has met a device's fault. */
  hasFault?: boolean;
}

/** The write that the update needs, or undefined if the status is already so. */
export function statusTask(
  context: Context,
  run: TestRun,
  update: Update,
): (() => Promise<void>) | undefined {
  const settled = isFinal(run) ? update : settle(update);
  const status = completeStatus(run, settled, new Date());
  if (isDeepStrictEqual(status, run.status)) return undefined;
  return async () => {
    const written = await context.api.replace(KINDS.testRun, { ...run, status }, "status");
    context.caches.runs.put(written);
    announce(context, run, written, settled.reason);
  };
}

export function reasonOf({ status }: TestRun): string | undefined {
  return status.conditions?.find(({ type }) => type === "Ready")?.reason;
}

/** When the run last joined the queue, in milliseconds since the epoch. */
export function queuedSince({ metadata, status }: TestRun): number {
  return Date.parse(status.retries?.at(-1)?.endTime ?? metadata.creationTimestamp);
}

/** A run can also end in the queue, and there too no retry may hide a crash. */
function settle(update: Update): Update {
  const status = afterRetries(update.status, update.hasFault === true);
  return { status, reason: status.phase === update.status.phase ? update.reason : "Failed" };
}

function completeStatus(run: TestRun, { reason, status }: Update, now: Date): TestRunStatus {
  const message = clip((status.message ?? "").replace(/\s*\n\s*/g, "; "), MAX_MESSAGE);
  const final = isFinal({ ...run, status });
  const endTime = final ? (status.endTime ?? now.toISOString()) : undefined;
  const passed = status.phase === "Passed";
  // Flux reads Reconciling as in progress, Stalled as failed and Ready as healthy.
  const conditions: Omit<Condition, "lastTransitionTime">[] = [
    { type: "Ready", status: final ? (passed ? "True" : "False") : "Unknown", reason, message },
  ];
  if (!passed)
    conditions.push({ type: final ? "Stalled" : "Reconciling", status: "True", reason, message });
  const complete = {
    ...status,
    ...settleHold(run.spec, status),
    message,
    endTime,
    duration:
      endTime &&
      status.startTime &&
      formatDuration(Date.parse(endTime) - Date.parse(status.startTime)),
    scenarios: run.spec.scenarios?.join("+") || undefined,
    conditions: stamped(conditions, run.status.conditions, now.toISOString()),
    observedGeneration: run.metadata.generation,
  };
  // As it will be stored: without the undefined, and without half a surrogate pair.
  return JSON.parse(JSON.stringify(complete), (_, value: unknown) =>
    typeof value === "string" ? value.toWellFormed() : value,
  );
}

function announce(
  { record, metrics }: Context,
  before: TestRun,
  run: TestRun,
  reason: string,
): void {
  const { phase = "Queued", message = "", startTime, endTime } = run.status;
  const moved = phase !== before.status.phase;
  const isNews = ["Held", "Stopping", "Retrying"].includes(reason) && reason !== reasonOf(before);
  if (!moved && !isNews) return;
  const isBad = phase === "Failed" || phase === "Errored" || reason === "Retrying";
  record(referenceTo(KINDS.testRun, run), {
    type: isBad ? "Warning" : "Normal",
    reason: isNews ? reason : phase,
    message,
  });
  if (reason === "Retrying") metrics.retries.inc();
  if (!isFinal(run)) return;
  metrics.finished.inc({ suite: run.spec.suite, phase });
  if (startTime && endTime)
    metrics.duration.observe((Date.parse(endTime) - Date.parse(startTime)) / 1000);
}
