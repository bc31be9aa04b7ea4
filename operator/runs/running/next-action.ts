// What to do about a holder. Pure: the controller carries it out and asks again.
import { isOnAnyNode } from "../../../core/cluster/attempt-pods.ts";
import type { StopOrder, TestRun } from "../../../core/cluster/test-run.ts";
import type { RunLimits } from "../../settings.ts";
import {
  afterglowMs,
  isOpen,
  isRunner,
  startingMs,
  terminatedState,
  type Attempt,
} from "../attempt.ts";
import { stopOrder } from "./stop-orders.ts";

export type Action =
  | { do: "wait" | "release" }
  /** `name` is that of one of the attempt's pods. */
  | { do: "permit" | "revoke-lease" | "delete-pod"; name: string }
  | { do: "show-progress" | "conclude"; run: TestRun }
  | { do: "order-stop"; run: TestRun; order: StopOrder };

/**
 * Each step is stored before the next depends on it: the reason before the pod is deleted, the
 * verdict before the release. So the operator may die between any two.
 */
export function nextAction(attempt: Attempt, limits: RunLimits): Action {
  const isGlowing = terminatedState(attempt.pod) && attempt.endedMs < afterglowMs(attempt);
  return isGlowing ? { do: "wait" } : actionForPods(attempt, limits);
}

function actionForPods(attempt: Attempt, limits: RunLimits): Action {
  const { holder, run, pod, modemPods } = attempt;
  const pods = [attempt, ...modemPods];
  const isTakenBack = attempt.overQuota && !pod;
  const open = !isTakenBack && isOpen(run, holder.attempt);
  const carriesOn = open && !run.status.stopping && !terminatedState(pod);
  const order = carriesOn && stopOrder(attempt, run, limits);
  if (order) return { do: "order-stop", run, order };
  const isDone = (each: Attempt): boolean =>
    isTakenBack && !each.pod ? !each.lease.exists : isHarmless(each, limits);
  if (open && isDone(attempt)) return { do: "conclude", run };
  const active = pods.filter((each) => !isDone(each));
  // Revoking fails if the lease was renewed meanwhile, so a stale cache never stops a good run.
  const expired = active.find((each) => mustRevoke(each, limits));
  if (expired) return { do: "revoke-lease", name: expired.name };
  if (carriesOn) return tend(active, run);
  return stop(active, (each) => isSwitchingOff(each, attempt, limits));
}

function tend(active: Attempt[], run: TestRun): Action {
  const barred = active.find(({ permitted, podExists }) => podExists && !permitted);
  return barred ? { do: "permit", name: barred.name } : { do: "show-progress", run };
}

/** The runner goes first, since its teardown needs the modems. */
function stop(active: Attempt[], isSpared: (each: Attempt) => boolean): Action {
  const [first] = active;
  if (!first) return { do: "release" };
  const next = (isRunner(first) ? [first] : active).find(
    (each) => isUndeleted(each) && !isSpared(each),
  );
  return next ? { do: "delete-pod", name: next.name } : { do: "wait" };
}

/**
 * A modems' pod ends by itself once the runner has. If it has just died, deleting it would keep the
 * kubelet from starting it again to switch the modems off.
 */
function isSwitchingOff({ lease }: Attempt, runner: Attempt, limits: RunLimits): boolean {
  const hasRun = terminatedState(runner.pod) !== undefined && runner.lease.taken !== false;
  return (
    hasRun && lease.exists && lease.taken === true && runner.endedMs < limits.stopSeconds * 1000
  );
}

function isUndeleted({ pod, podExists }: Attempt): boolean {
  return podExists && !pod?.metadata.deletionTimestamp;
}

/** Whether the pod can no longer drive a device. */
function isHarmless(attempt: Attempt, limits: RunLimits): boolean {
  const { pod, podExists, lease, nodeLost, untracked } = attempt;
  if (terminatedState(pod)) return true;
  // While a kubelet can still tell us that the container has stopped, we wait for its word.
  const kubeletMayAnswer =
    podExists && !((nodeLost || untracked) && pod?.metadata.deletionTimestamp);
  if (lease.exists || kubeletMayAnswer) return false;
  if (isOnAnyNode(attempt.holder)) return true;
  const marginMs = Math.max(limits.lostNodeMarginSeconds * 1000, afterglowMs(attempt));
  return lease.taken === false || lease.silentMs > leaseMs(attempt, limits) + marginMs;
}

function mustRevoke(attempt: Attempt, limits: RunLimits): boolean {
  const { lease, nodeLost, podExists, untracked } = attempt;
  if (!lease.exists || !podExists || untracked) return lease.exists;
  if (lease.taken) return lease.silentMs > leaseMs(attempt, limits);
  return nodeLost || startingMs(attempt) > limits.startSeconds * 1000;
}

function leaseMs({ lease }: Attempt, limits: RunLimits): number {
  return Math.max(lease.seconds ?? 0, limits.leaseSeconds) * 1000;
}
