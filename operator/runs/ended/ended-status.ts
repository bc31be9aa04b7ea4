// A TestRun's status when an attempt has ended: final, or queued again. Pure.
import type { Report } from "../../../core/cluster/runner-protocol.ts";
import type {
  FinalPhase,
  StopOrder,
  TestRun,
  TestRunStatus,
} from "../../../core/cluster/test-run.ts";
import type { DeviceFault } from "../../../core/results/run-result.ts";
import type { RunLimits } from "../../settings.ts";
import { terminatedState, verdictOf, type Attempt } from "../attempt.ts";
import { heldStatus, testsOf } from "../held-status.ts";
import type { Update } from "../status.ts";
import { describeDeath } from "./death.ts";
import { failuresOf } from "../earlier-attempts.ts";
import { settleTests, type Stored } from "./stored-tests.ts";

/** Attempts that never reached the hardware cost a run none of its tries, up to this many. */
const MAX_FALSE_STARTS = 5;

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
      : ending.reason === "FalseStart" && retries.length - tries + 1 < MAX_FALSE_STARTS;
  if (!again) {
    const message =
      faults.length > 0 && tries > 1
        ? `After ${tries} attempts: ${ending.message}`
        : ending.message;
    const final = { ...status, phase: ending.phase, message };
    return { reason: ending.reason, status: final, hasFault: faults.length > 0 };
  }
  const { node, devices: resources, grantedAt: startTime, attempt: number } = attempt.holder;
  const faultyDevices = [...new Set(faults.map(({ deviceId }) => deviceId))];
  const retry = {
    attempt: number,
    message: ending.message,
    node,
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
  const disruption = pod?.status?.conditions?.find(({ type }) => type === "DisruptionTarget");
  if (disruption)
    return errored(`The runner's pod was evicted: ${disruption.message ?? disruption.reason}`);
  const ended = terminatedState(pod);
  if (!ended || pod?.metadata.deletionTimestamp) return errored("The runner's pod was deleted");
  if (verdictOf(attempt)) return errored("The runner was told to stop from outside");
  return errored(describeDeath(ended, test));
}
