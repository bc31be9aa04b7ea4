// Device health. Only lab errors count against a device; a failed test never does.
import type { DeviceFault } from "../../results/run-result.ts";
import type { Ledger } from "./ledger.ts";

const MAX_MESSAGE = 200;

/** Quarantines the device when its errors in a row reach `quarantineAfter`. */
export function recordFault(
  ledger: Ledger,
  fault: DeviceFault,
  { now, quarantineAfter }: { now: Date; quarantineAfter: number },
): Ledger {
  const before = ledger.health[fault.deviceId];
  const errors = (before?.errors ?? 0) + 1;
  const record = {
    errors,
    lastError: fault.message.slice(0, MAX_MESSAGE),
    lastErrorAt: now.toISOString(),
    quarantined: before?.quarantined === true || errors >= quarantineAfter,
  };
  return { ...ledger, health: { ...ledger.health, [fault.deviceId]: record } };
}

/** Forgets the devices' errors: they have served a run, or a person has ended the quarantine. */
export function clearHealth(ledger: Ledger, deviceIds: readonly string[]): Ledger {
  const records = Object.entries(ledger.health);
  const kept = records.filter(([id]) => !deviceIds.includes(id));
  return kept.length === records.length ? ledger : { ...ledger, health: Object.fromEntries(kept) };
}
