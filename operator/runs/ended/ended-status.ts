// A TestRun's status when an attempt has ended: final, or queued again. Pure.
import { isOnAnyNode } from "../../../core/cluster/attempt-pods.ts";
import type { Report } from "../../../core/cluster/runner-protocol.ts";
import type {
  FinalPhase,
  StopOrder,
  TestRun,
  TestRunStatus,
} from "../../../core/cluster/test-run.ts";
import type { DeviceFault } from "../../../core/results/run-result.ts";
import type { RunLimits } from "../../settings.ts";
import { evictionOf, terminatedState, verdictOf, type Attempt } from "../attempt.ts";
import { heldStatus, testsOf } from "../held-status.ts";
import type { Update } from "../status.ts";
import { describeDeath } from "./death.ts";
import { failuresOf } from "../earlier-attempts.ts";
import { settleTests, type Stored } from "./stored-tests.ts";

/** Attempts that never reached the hardware cost a run none of its tries, up to this many. */
const MAX_FALSE_STARTS = 5;
/** A run with its own lab gives way to all others, and so may lose its pod more often. */
const MAX_OWN_LAB_REPEATS = 10;

export function endedStatus(
  attempt: Attempt,
  run: TestRun,
  limits: RunLimits,
  stored: Stored = { hasFiles: false, tests: [] },
): Update {
  const verdict = verdictOf(attempt);
  const { stopping, ...held } = heldStatus(attempt, run);
  const reported: TestRunStatus = { ...held, ...testsOf(verdict ?? attempt.report) };
  const { status, cutShort } = settleTests(reported, verdict ? [] : stored.tests);
  status.artifacts = artifactState(verdict, stored);

  const ending = endingOf(attempt, verdict, stopping) ?? unorderedEnding(attempt, cutShort);
  const retries = run.status.retries ?? [];
  const faults = ending.reason === "LabError" ? faultsOf(attempt) : [];
  const tries = retries.filter((retry) => retry.faultyDevices.length > 0).length + 1;
  const again =
    faults.length > 0
      ? tries < limits.maxAttempts
      : retries.length - tries + 1 < freeRepeats(attempt, ending);
  if (!again) {
    const message =
      faults.length > 0 && tries > 1
        ? `After ${tries} attempts: ${ending.message}`
        : ending.message;
    const final = { ...status, phase: ending.phase, message };
    return { reason: ending.reason, status: final, hasFault: faults.length > 0 };
  }
  const { devices: resources, grantedAt: startTime, attempt: number } = attempt.holder;
  const faultyDevices = [...new Set(faults.map(({ deviceId }) => deviceId))];
  const retry = {
    attempt: number,
    message: ending.message,
    node: attempt.node || undefined,
    resources,
    faultyDevices,
    failures: failuresOf(status),
    startTime,
    endTime: attempt.now.toISOString(),
  };
  const message = `Attempt ${number} is given up: ${ending.message}`;
  return {
    reason: "Retrying",
    status: { ...status, phase: "Queued", message, retries: [...retries, retry] },
  };
}

/** How often an attempt that ends so is repeated, at no cost to the run. */
function freeRepeats(attempt: Attempt, { reason }: Ending): number {
  if (!isOnAnyNode(attempt.holder)) return reason === "FalseStart" ? MAX_FALSE_STARTS : 0;
  const { pod, podExists, nodeLost, untracked, launchRefusal } = attempt;
  const isTakenAway =
    !podExists || pod?.metadata.deletionTimestamp !== undefined || evictionOf(pod) !== undefined;
  // After a reboot, the runtime does not know how the container has ended.
  const hasLostNode = nodeLost || untracked || terminatedState(pod)?.reason === "Unknown";
  const isDisplaced =
    ["PodFailed", "LeaseExpired"].includes(reason) &&
    !launchRefusal &&
    (isTakenAway || hasLostNode);
  return isDisplaced || reason === "FalseStart" ? MAX_OWN_LAB_REPEATS : 0;
}

/** What a runner stored along the way is there even if its last upload never came. */
function artifactState(verdict: Report | undefined, stored: Stored): TestRunStatus["artifacts"] {
  if (verdict && verdict.artifacts !== "Lost") return verdict.artifacts ?? "Partial";
  return stored.hasFiles ? "Partial" : "Lost";
}

/** A runner can blame only what it was given. */
export function faultsOf(attempt: Attempt): DeviceFault[] {
  const verdict = verdictOf(attempt);
  const faults = verdict?.outcome === "Errored" ? verdict.faults : [];
  return attempt.holder.devices.flatMap(
    ({ id }) => faults.find(({ deviceId }) => deviceId === id) ?? [],
  );
}

interface Ending {
  phase: FinalPhase;
  reason: string;
  message: string;
}

function endingOf(
  attempt: Attempt,
  verdict: Report | undefined,
  stopping: StopOrder | undefined,
): Ending | undefined {
  // Tests that ran to their end keep their verdict, whatever happened afterwards.
  if (verdict?.outcome === "Passed" || verdict?.outcome === "Failed") {
    return { phase: verdict.outcome, reason: verdict.outcome, message: verdict.message };
  }
  if (stopping) {
    const lost =
      attempt.nodeLost && stopping.cause === "LeaseExpired" ? ", and its node is lost" : "";
    const phase = stopping.cause === "Cancelled" ? "Cancelled" : "Errored";
    return { phase, reason: stopping.cause, message: stopping.message + lost };
  }
  if (verdict?.outcome !== "Errored") return undefined;
  // A runner that never got its lease has touched nothing.
  const neverBegan = attempt.lease.taken === false && verdict.tests.length === 0;
  return {
    phase: "Errored",
    reason: neverBegan ? "FalseStart" : "LabError",
    message: verdict.message,
  };
}

function unorderedEnding(attempt: Attempt, test: string | undefined): Ending {
  const { pod } = attempt;
  const errored = (message: string): Ending => ({ phase: "Errored", reason: "PodFailed", message });
  const eviction = evictionOf(pod);
  if (eviction) return errored(`The runner's pod ${eviction}`);
  const ended = terminatedState(pod);
  if (!ended || pod?.metadata.deletionTimestamp) return errored("The runner's pod was deleted");
  if (verdictOf(attempt)) return errored("The runner was told to stop from outside");
  return errored(describeDeath(ended, test));
}
