// A TestRun's status while it holds its devices. Pure.
import type { StopOrder, TestRun, TestRunStatus } from "../../../core/cluster/test-run.ts";
import type { RunLimits } from "../../settings.ts";
import { podTrouble, type Attempt } from "../attempt.ts";
import { heldStatus, testsOf } from "../held-status.ts";
import { holdOf, settleHold } from "../hold.ts";
import type { Update } from "../status.ts";

export function progressStatus(attempt: Attempt, run: TestRun, limits: RunLimits): Update {
  const status = heldStatus(attempt, run);
  const { holder, node, lease, pod, report } = attempt;
  if (!lease.taken || run.status.attempt !== holder.attempt) {
    const trouble = podTrouble(pod);
    const message = `${node ? `Starting on ${node}` : "Waiting for a node"}${trouble ? `: ${trouble}` : ""}`;
    return { reason: "Starting", status: { ...status, phase: "Starting", message } };
  }
  const now: TestRunStatus = {
    ...status,
    ...testsOf(report),
    ...holdOf(report, run.spec, limits),
    phase: "Running",
  };
  const { held } = settleHold(run.spec, now);
  const news =
    report && held
      ? `Held ${held} (gsmlab attach ${holder.name}). ${report.message}`
      : report?.message;
  const message = news ?? (status.phase === "Running" ? status.message : `Running on ${node}`);
  return { reason: held ? "Held" : "Running", status: { ...now, message } };
}

export function stoppingStatus(attempt: Attempt, run: TestRun, stopping: StopOrder): Update {
  const message = `Stopping: ${stopping.message}`;
  return { reason: "Stopping", status: { ...heldStatus(attempt, run), stopping, message } };
}
