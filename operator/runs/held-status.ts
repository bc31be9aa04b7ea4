// What a TestRun's status says of its latest attempt, during it and after. Pure.
import { attemptName } from "../../core/cluster/names.ts";
import type { Report } from "../../core/cluster/runner-protocol.ts";
import type { TestRun, TestRunStatus } from "../../core/cluster/test-run.ts";
import { modemNodesOf } from "../../core/planning/ledger/ledger.ts";
import { runnerStatus, type Attempt } from "./attempt.ts";

export function heldStatus({ holder, node, pod }: Attempt, { status }: TestRun): TestRunStatus {
  const { retries, conditions, phase = "Queued", trial } = status;
  const imageDigest = runnerStatus(pod)?.imageID;
  return {
    ...(status.attempt === holder.attempt ? status : { retries, conditions, phase, trial }),
    ...(imageDigest && { imageDigest }),
    attempt: holder.attempt,
    node: node || undefined,
    modemNodes: modemNodesOf(holder).join() || undefined,
    pod: attemptName(holder),
    resources: holder.devices,
    startTime: holder.grantedAt,
  };
}

export function testsOf(report: Report | undefined): TestRunStatus {
  if (!report) return {};
  const { tests, counts, trial } = report;
  const passed = `${counts.passed}/${counts.total}`;
  return { tests, counts, passed, ...(trial && { trialPackages: trial.ran }) };
}
