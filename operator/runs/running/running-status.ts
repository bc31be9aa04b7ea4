// A TestRun's status while it holds its devices. Pure.
import type { StopOrder, TestRun } from "../../../core/api/test-run.ts";
import { podTrouble, type Attempt } from "../attempt.ts";
import { heldStatus, testsOf } from "../held-status.ts";
import type { Update } from "../status.ts";

export function progressStatus(attempt: Attempt, run: TestRun): Update {
  const status = heldStatus(attempt, run);
  const { holder, lease, pod, report } = attempt;
  if (!lease.taken || run.status.attempt !== holder.attempt) {
    const trouble = podTrouble(pod);
    const message = `Starting on ${holder.node}${trouble ? `: ${trouble}` : ""}`;
    return { reason: "Starting", status: { ...status, phase: "Starting", message } };
  }
  const message =
    report?.message ?? (status.phase === "Running" ? status.message : `Running on ${holder.node}`);
  return {
    reason: "Running",
    status: { ...status, ...testsOf(report), phase: "Running", message },
  };
}

export function stoppingStatus(attempt: Attempt, run: TestRun, stopping: StopOrder): Update {
  const message = `Stopping: ${stopping.message}`;
  return { reason: "Stopping", status: { ...heldStatus(attempt, run), stopping, message } };
}
