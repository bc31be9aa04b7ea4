// What a test must not do where its radios reach beyond the lab.
import { isVirtualBts } from "../../../core/lab/resources/claims.ts";
import { isBtsInTheOpen, SHIELDING_REMEDY } from "../../../core/lab/resources/open-air.ts";
import type { RunPlan } from "../../../core/planning/run-plan/format.ts";
import { LabError } from "../errors.ts";
import { HAS_OWN_NETWORK } from "./own-network.ts";
import type { TestScope } from "./test-scope.ts";

/** A VTY takes each word's first letters. */
const ALLOWS_EMERGENCY_CALLS = /^\s*ra\w*\s+e\w*\s+c\w*\s+a\w*\s+0*1/im;

/** Whether a passer-by's phone can hear a cell of the run. */
export function hasCellsInTheOpen({ resources }: RunPlan): boolean {
  return resources.bts.some(isBtsInTheOpen);
}

/** Whether a phone that is not the run's can hear one. The virtual runs of a node share its air. */
export function sharesItsAir(plan: RunPlan): boolean {
  return hasCellsInTheOpen(plan) || (!HAS_OWN_NETWORK && plan.resources.bts.some(isVirtualBts));
}

/** Ends the test, even one that catches the error. `deed` completes "The test must not …". */
export function refuseInTheOpen(scope: TestScope, deed: string): never {
  const error = new LabError(
    `The test must not ${deed} with real radios that are in no chamber. ${SHIELDING_REMEDY}.`,
  );
  scope.end(error);
  throw error;
}

/** The planner has seen to the settings, but a template or a test can add these lines. */
export function requireNoEmergencyCalls(scope: TestScope, lines: string): void {
  if (ALLOWS_EMERGENCY_CALLS.test(lines) && hasCellsInTheOpen(scope.run.plan))
    refuseInTheOpen(scope, "allow emergency calls");
}

/** osmo-bsc's CTRL has two ways to allow emergency calls. */
export function requireHarmlessCtrl(scope: TestScope, variable: string, value: string): void {
  if (!hasCellsInTheOpen(scope.run.plan)) return;
  if (/rach-access-control-class\W+allow/i.test(variable) && /emergency/i.test(value))
    refuseInTheOpen(scope, "allow emergency calls");
  if (/apply-config-file/i.test(variable))
    refuseInTheOpen(scope, "apply a configuration file, which could allow emergency calls,");
}
