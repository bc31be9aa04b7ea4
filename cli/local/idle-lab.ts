// What a request would come to if nothing else ran.
import type { LabConfig } from "../../core/lab/config/lab-config.ts";
import { ConfigError } from "../../core/documents/problems.ts";
import { emptyLedger, grant } from "../../core/planning/ledger/ledger.ts";
import type { Request } from "../../core/lab/request/request.ts";
import { buildPlan } from "../../core/planning/run-plan/build.ts";
import type { RunPlan } from "../../core/planning/run-plan/format.ts";
import { rulingFor } from "./reservation.ts";
import type { State } from "./state-dir.ts";

export const IDLE: State = { ledger: emptyLedger(), tickets: new Map(), reservedByOriginal: [] };

/** Undefined if the lab cannot run it. */
export function planInIdleLab(lab: LabConfig, request: Request): RunPlan | undefined {
  const run = { uid: "", name: request.suite, attempt: 1 };
  const ruling = rulingFor(lab, IDLE, { ...run, priority: 0, createdAt: 0, request });
  if (ruling.type !== "grant") return undefined;
  const { allocation } = ruling;
  const { holder } = grant(IDLE.ledger, { run, request, allocation, now: new Date() });
  try {
    return buildPlan({ lab, request, allocation, holder });
  } catch (error) {
    if (error instanceof ConfigError) return undefined;
    throw error;
  }
}
