// Why an attempt must be stopped. Pure.
import { durationMs } from "../../../core/waiting/duration.ts";
import type { StopOrder, TestRun } from "../../../core/cluster/test-run.ts";
import type { RunLimits } from "../../settings.ts";
import {
  ageMs,
  evictionOf,
  isRunner,
  podTrouble,
  terminatedState,
  type Attempt,
} from "../attempt.ts";
import { heldMs } from "../hold.ts";

export function stopOrder(
  attempt: Attempt,
  run: TestRun,
  limits: RunLimits,
): StopOrder | undefined {
  if (run.spec.cancel) return { cause: "Cancelled", message: "Cancelled on request" };
  const timeout = run.spec.timeout ?? limits.timeout;
  // Once the tests are over, the modems no longer matter.
  const pods = attempt.report?.outcome ? [attempt] : [attempt, ...attempt.modemPods];
  const trouble = pods.map((each) => troubleOf(each, run, limits)).find(Boolean);
  if (trouble || ageMs(attempt) - heldMs(run.status, limits) <= durationMs(timeout)) return trouble;
  return { cause: "Timeout", message: `The run exceeded its timeout of ${timeout}` };
}

function troubleOf(attempt: Attempt, run: TestRun, limits: RunLimits): StopOrder | undefined {
  const ended = terminatedState(attempt.pod);
  if (!ended) return podOrder(attempt, run) ?? leaseOrder(attempt, limits);
  // A modems' pod says nothing if the runner has let go of it, or has lost it and says so itself.
  const trouble = ended.message || (ended.exitCode === 0 ? "" : `died (${ended.reason})`);
  const cause = attempt.lease.taken === false ? "FalseStart" : "PodFailed";
  return trouble ? { cause, message: `${wordsFor(attempt).pod} ${trouble}` } : undefined;
}

function wordsFor(attempt: Attempt): Record<"pod" | "process" | "processOnNode", string> {
  const { node } = attempt;
  const other = `The modems' pod on ${node}`;
  return isRunner(attempt)
    ? { pod: "The runner's pod", process: "The runner", processOnNode: `The runner on ${node}` }
    : { pod: other, process: other, processOnNode: other };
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
    return {
      cause: "PodFailed",
      message: `${wordsFor(attempt).pod} ${evictionOf(pod) ?? "was deleted"}`,
    };
  return failedPodOrder(attempt);
}

function failedPodOrder(attempt: Attempt): StopOrder | undefined {
  const { node, pod, lease, untracked } = attempt;
  if (pod?.status?.phase !== "Failed" && !untracked) return undefined;
  const lost = untracked ? `the kubelet on ${node} lost track of its container` : undefined;
  return {
    // Such as a pod that the kubelet turns away because its node has just run short of something.
    cause: lease.taken === false ? "FalseStart" : "PodFailed",
    message: `${wordsFor(attempt).pod} failed: ${podTrouble(pod) ?? lost ?? "no reason given"}`,
  };
}

function leaseOrder(attempt: Attempt, limits: RunLimits): StopOrder | undefined {
  const { node, pod, lease, nodeLost, nodeProblem } = attempt;
  const { process, processOnNode } = wordsFor(attempt);
  if (lease.exists) return undefined;
  if (lease.taken !== false) {
    return {
      cause: "LeaseExpired",
      message: `${processOnNode} stopped renewing its lease`,
    };
  }
  if (nodeLost)
    return {
      cause: "FalseStart",
      message: `Node ${node} was lost before ${process.replace("T", "t")} started`,
    };
  if (nodeProblem) {
    const message = `${process} could not start: node ${node} ${nodeProblem}`;
    return { cause: "FalseStart", message };
  }
  const why = podTrouble(pod);
  return {
    cause: "StartTimeout",
    message: `${process} did not start within ${limits.startSeconds} s${why ? `: ${why}` : ""}`,
  };
}
