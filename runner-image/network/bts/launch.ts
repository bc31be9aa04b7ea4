// What the drivers of real base stations have in common.
import { btsTypeOf, lacksTimeslot } from "../../../core/lab/resources/bts-types.ts";
import type { PlannedBts } from "../../../core/planning/run-plan/format.ts";
import { CLOCK_FOLDER } from "../../../core/virtual-link/fast-clock.ts";
import { Timeout } from "../../../core/waiting/deadline.ts";
import type { Wait } from "../../../core/waiting/until.ts";
import { isAtLeast, type Program } from "../../host/builds/programs.ts";
import { LabError, labLimit } from "../../host/errors.ts";
import { runCommand } from "../../host/process/command.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";
import type { BtsLaunch } from "./driver.ts";

export function requireAddress({ addr, label }: PlannedBts): string {
  if (addr === undefined) throw new LabError(`${label} needs an addr in the pool`);
  return addr;
}

/** The planner has seen to the settings, but a test can change them. */
export function requireKnownTimeslots({ type, label, trx_list }: PlannedBts): void {
  const known = btsTypeOf(type);
  const lacking = trx_list
    .flatMap((trx) => trx.timeslot_list.map((timeslot) => timeslot.phys_chan_config))
    .find((timeslot) => lacksTimeslot(known, timeslot));
  if (lacking)
    throw labLimit(`${known?.title} has no dynamic timeslots of the kind ${lacking} (${label})`);
}

/** A daemon that is told to take real-time priority, and may not, refuses to start. */
export async function mayUseRealtime({ scratch, signal }: TestScope): Promise<boolean> {
  // The fast clock waits for them.
  if (CLOCK_FOLDER !== undefined) return false;
  const command = ["chrt", "--rr", "1", "true"];
  return (await runCommand({ command, cwd: scratch, signal, timeoutMs: 10_000 })).status === 0;
}

/** A wait whose expiry is the device's fault. */
export async function untilDevice<T>({ scope, bts }: BtsLaunch, wait: Wait<T>): Promise<T> {
  try {
    return await scope.until(wait);
  } catch (error) {
    throw error instanceof Timeout ? new LabError(`${bts.label}: ${error.message}`, bts.id) : error;
  }
}

/** Before its configuration could say where GSMTAP goes, osmo-bts took that as an argument. */
export function airCopyArguments({ bts, bscAddress }: BtsLaunch, { version }: Program): string[] {
  return bts.capture_air && !isAtLeast(version, "1.4") ? ["-i", bscAddress] : [];
}
