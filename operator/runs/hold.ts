// What a run's status says of its hold for a person. Pure.
import { durationMs } from "../../core/waiting/duration.ts";
import type { Report } from "../../core/cluster/runner-protocol.ts";
import type { TestRunSpec, TestRunStatus } from "../../core/cluster/test-run.ts";
import type { RunLimits } from "../settings.ts";

/** The time that does not count towards the run's timeout. A runner's word is good up to the limit. */
export function heldMs({ hold }: TestRunStatus, { maxHold }: RunLimits): number {
  return Math.min((hold?.seconds ?? 0) * 1000, durationMs(maxHold));
}

export function holdOf(
  report: Report | undefined,
  spec: TestRunSpec,
  limits: RunLimits,
): TestRunStatus {
  if (!report?.hold || spec.hold === undefined) return {};
  return { hold: { ...report.hold, limit: limits.maxHold } };
}

/** Only a run that is under way has a hold with an end. */
export function settleHold({ owner }: TestRunSpec, status: TestRunStatus): TestRunStatus {
  if (!status.hold) return {};
  const { until, ...rest } = status.hold;
  if (until === undefined || status.phase !== "Running" || status.stopping)
    return { hold: rest, held: undefined };
  const time = `until ${until.slice(0, 19).replace("T", " ")} UTC`;
  return { held: owner ? `for ${owner} ${time}` : time };
}
