// What an ended attempt says about its devices. Pure.
import { clearHealth, recordFault } from "../../../core/planning/ledger/health.ts";
import type { Ledger } from "../../../core/planning/ledger/ledger.ts";
import type { DeviceFault } from "../../../core/results/run-result.ts";
import { faultsOf } from "./ended-status.ts";
import { verdictOf, type Attempt } from "../attempt.ts";

/**
 * A run with its own trial or image may be broken itself. Its complaints count only once it has
 * got through on other hardware, so a bad build cannot quarantine the lab.
 */
export function withHealth(ledger: Ledger, attempt: Attempt, quarantineAfter: number): Ledger {
  const { run, holder, now } = attempt;
  if (!run) return ledger;
  const ownBuild = run.spec.trial !== undefined || run.spec.image !== undefined;
  const record = (before: Ledger, faults: DeviceFault[]): Ledger =>
    faults.reduce((next, fault) => recordFault(next, fault, { now, quarantineAfter }), before);

  const outcome = verdictOf(attempt)?.outcome;
  if (outcome !== "Passed" && outcome !== "Failed")
    return ownBuild ? ledger : record(ledger, faultsOf(attempt));
  // Only a health check can hold a quarantined device, and only its pass ends the quarantine.
  const isProven = (id: string): boolean => outcome === "Passed" || !ledger.health[id]?.quarantined;
  const served = clearHealth(ledger, holder.devices.map(({ id }) => id).filter(isProven));
  const confirmed = (run.status.retries ?? []).flatMap(({ faultyDevices, message }) =>
    faultyDevices.map((deviceId) => ({ deviceId, message })),
  );
  return ownBuild && outcome === "Passed" ? record(served, confirmed) : served;
}
