// Whether a run without a holder may go before the planner, and what its status says if not.
import { durationMs } from "../../../core/waiting/duration.ts";
import type { FinalPhase, TestRun, TestRunSpec } from "../../../core/cluster/test-run.ts";
import { ConfigError } from "../../../core/documents/problems.ts";
import type { Request } from "../../../core/lab/request/request.ts";
import type { WaitingRun } from "../../../core/planning/planner/decide.ts";
import type { Context } from "../../context.ts";
import { isAllowedImage } from "../../launch/images.ts";
import type { Settings } from "../../settings.ts";
import { queuedSince } from "../status.ts";

export interface End {
  type: "end";
  phase: FinalPhase;
  reason: string;
  message: string;
  /** It rests on cached ConfigMaps, which may lag behind one applied together with the run. */
  tentative?: boolean;
}

export type Candidate = WaitingRun & { request: Request; object: TestRun };

export type Admission =
  End | { type: "resolve-trial"; name: string } | { type: "admit"; request: Request };

export function errored(reason: string, message: string): End {
  return { type: "end", phase: "Errored", reason, message };
}

export function queueDeadline(run: TestRun): number {
  const { queueTimeout } = run.spec;
  if (queueTimeout === undefined) return Infinity;
  // The API server cuts a creation time down to the second.
  return queuedSince(run) + durationMs(queueTimeout) + (run.status.retries ? 0 : 1000);
}

export function admit({ configuration, settings }: Context, run: TestRun, now: number): Admission {
  const { spec, status } = run;
  if (spec.cancel)
    return {
      type: "end",
      phase: "Cancelled",
      reason: "Cancelled",
      message: "Cancelled on request",
    };
  if (status.phase === "Starting" || status.phase === "Running") {
    return errored("PodFailed", "The runner's pod and its ledger entry are both gone");
  }
  if (now >= queueDeadline(run) && status.phase === "Queued") {
    return errored(
      "QueueTimeout",
      `No grant within the queueTimeout of ${spec.queueTimeout}. ${status.message}`,
    );
  }
  const excess = beyondTheChart(spec, settings);
  if (excess) return errored("InvalidRequest", excess);
  const request = configuration.request(spec);
  if (request instanceof ConfigError)
    return { ...errored("InvalidRequest", request.message), tentative: true };
  if (spec.trial !== undefined && status.trial === undefined)
    return { type: "resolve-trial", name: spec.trial };
  return { type: "admit", request };
}

function beyondTheChart({ image, hold }: TestRunSpec, settings: Settings): string | undefined {
  if (image !== undefined && !isAllowedImage(image, settings)) {
    const allowed = settings.runner.allowedImages.join(", ") || "none";
    return `The image ${image} is not in the chart's runner.allowedImages (${allowed})`;
  }
  const { maxHold } = settings.runs;
  if (hold === undefined || durationMs(hold) <= durationMs(maxHold)) return undefined;
  return `A hold of ${hold} is longer than the chart's runs.maxHold (${maxHold})`;
}
