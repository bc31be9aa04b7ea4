// What to do about a holder. Pure: the controller carries it out and asks again.
import { durationMs } from "../../../core/api/duration.ts";
import type { StopOrder, TestRun } from "../../../core/api/test-run.ts";
import type { RunLimits } from "../../settings.ts";
import { afterglowMs, isOpen, podTrouble, terminatedState, type Attempt } from "../attempt.ts";
import { heldMs } from "../hold.ts";

export type Action =
  | { do: "wait" | "permit" | "release" | "revoke-lease" | "delete-pod" }
  | { do: "show-progress" | "conclude"; run: TestRun }
  | { do: "order-stop"; run: TestRun; order: StopOrder };

/**
 * Each step is stored before the next depends on it: the reason before the pod is deleted, the
 * verdict before the release. So the operator may die between any two.
 */
export function nextAction(attempt: Attempt, limits: RunLimits): Action {
  const { pod, overQuota, lease, endedMs } = attempt;
  if (overQuota && !pod) return { do: lease.exists ? "revoke-lease" : "release" };
  if (terminatedState(pod) && endedMs < afterglowMs(attempt)) return { do: "wait" };
  return actionForPod(attempt, limits);
}

function actionForPod(attempt: Attempt, limits: RunLimits): Action {
  const { holder, run, pod } = attempt;
  const open = isOpen(run, holder.attempt);
  const carriesOn = open && !run.status.stopping && !terminatedState(pod);
  const order = carriesOn && stopOrder(attempt, run, limits);
  if (order) return { do: "order-stop", run, order };
  if (isHarmless(attempt, limits)) return open ? { do: "conclude", run } : { do: "release" };
  // Revoking fails if the lease was renewed meanwhile, so a stale cache never stops a good run.
  if (mustRevoke(attempt, limits)) return { do: "revoke-lease" };
  if (carriesOn) return attempt.permitted ? { do: "show-progress", run } : { do: "permit" };
  return { do: isUndeleted(attempt) ? "delete-pod" : "wait" };
}

function isUndeleted({ pod, podExists }: Attempt): boolean {
  return podExists && !pod?.metadata.deletionTimestamp;
}

/** Whether the runner can no longer drive a device. */
function isHarmless(attempt: Attempt, limits: RunLimits): boolean {
  const { pod, podExists, lease, nodeLost, untracked } = attempt;
  if (terminatedState(pod)) return true;
  // While a kubelet can still tell us that the container has stopped, we wait for its word.
  const kubeletMayAnswer =
    podExists && !((nodeLost || untracked) && pod?.metadata.deletionTimestamp);
  if (lease.exists || kubeletMayAnswer) return false;
  const marginMs = Math.max(limits.lostNodeMarginSeconds * 1000, afterglowMs(attempt));
  return lease.taken === false || lease.silentMs > leaseMs(attempt, limits) + marginMs;
}

function mustRevoke(attempt: Attempt, limits: RunLimits): boolean {
  const { lease, nodeLost, podExists, untracked } = attempt;
  if (!lease.exists || !podExists || untracked) return lease.exists;
  if (lease.taken) return lease.silentMs > leaseMs(attempt, limits);
  return nodeLost || ageMs(attempt) > limits.startSeconds * 1000;
}

function stopOrder(attempt: Attempt, run: TestRun, limits: RunLimits): StopOrder | undefined {
  if (run.spec.cancel) return { cause: "Cancelled", message: "Cancelled on request" };
  const timeout = run.spec.timeout ?? limits.timeout;
  const trouble = podOrder(attempt, run) ?? leaseOrder(attempt, limits);
  if (trouble || ageMs(attempt) - heldMs(run.status, limits) <= durationMs(timeout)) return trouble;
  return { cause: "Timeout", message: `The run exceeded its timeout of ${timeout}` };
}

function podOrder(attempt: Attempt, run: TestRun): StopOrder | undefined {
  const { holder, pod, podExists, lease, launchRefusal } = attempt;
  if (launchRefusal)
    return { cause: "PodFailed", message: `The pod could not be created: ${launchRefusal}` };
  if (!pod && !lease.taken && run.status.attempt !== holder.attempt) {
    return {
      cause: "FalseStart",
      message: "The operator was interrupted before it had created the pod",
    };
  }
  if (!podExists || (attempt.untracked && pod?.metadata.deletionTimestamp))
    return { cause: "PodFailed", message: "The runner's pod was deleted" };
  return failedPodOrder(attempt);
}

function failedPodOrder({ holder, pod, lease, untracked }: Attempt): StopOrder | undefined {
  if (pod?.status?.phase !== "Failed" && !untracked) return undefined;
  const lost = untracked ? `the kubelet on ${holder.node} lost track of its container` : undefined;
  return {
    // Such as a pod that the kubelet turns away because its node has just run short of something.
    cause: lease.taken === false ? "FalseStart" : "PodFailed",
    message: `The runner's pod failed: ${podTrouble(pod) ?? lost ?? "no reason given"}`,
  };
}

function leaseOrder(
  { holder, pod, lease, nodeLost, nodeProblem }: Attempt,
  limits: RunLimits,
): StopOrder | undefined {
  if (lease.exists) return undefined;
  if (lease.taken !== false) {
    return {
      cause: "LeaseExpired",
      message: `The runner on ${holder.node} stopped renewing its lease`,
    };
  }
  if (nodeLost)
    return {
      cause: "FalseStart",
      message: `Node ${holder.node} was lost before the runner started`,
    };
  if (nodeProblem) {
    const message = `The runner could not start: node ${holder.node} ${nodeProblem}`;
    return { cause: "FalseStart", message };
  }
  const why = podTrouble(pod);
  return {
    cause: "StartTimeout",
    message: `The runner did not start within ${limits.startSeconds} s${why ? `: ${why}` : ""}`,
  };
}

function leaseMs({ lease }: Attempt, limits: RunLimits): number {
  return Math.max(lease.seconds ?? 0, limits.leaseSeconds) * 1000;
}

function ageMs({ now, holder }: Attempt): number {
  return now.getTime() - Date.parse(holder.grantedAt);
}
