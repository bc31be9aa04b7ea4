// The little that differs when the external transceiver is the virtual lab's.
import type { PlannedBts } from "../../../../core/planning/run-plan/format.ts";
import { GSMTAP_PORT } from "../../../../gsm/capture/interfaces.ts";
import { TRX_PORT, transceiverAddressOf } from "../../../../core/virtual-link/transceiver.ts";
import { asError, LabError } from "../../../host/errors.ts";
import { preloading } from "../../../host/process/preload.ts";
import type { TestScope } from "../../../host/scope/test-scope.ts";

/** The transceiver sends a GSMTAP copy of each block that crosses its air. */
export function mirrorFilter(bts: PlannedBts): string {
  const source = `src host ${transceiverAddressOf(bts)} and src port ${TRX_PORT.clock}`;
  return `udp and ${source} and dst port ${GSMTAP_PORT}`;
}

/** Returns the BTS's environment. */
export function prepareForSoftwareTransceiver(scope: TestScope): Record<string, string> {
  const { clockClamp, dbusAddress } = scope.run.options;
  // A virtual lab that does not start says why, which its silent transceiver would not.
  Promise.resolve(dbusAddress).catch((error: unknown) =>
    scope.end(new LabError(asError(error).message)),
  );
  const help = clockClamp
    ? "A preloaded library hid this machine's stalls from its clock."
    : "Its clock had no help, so a stall of this machine may have ended it.";
  scope.run.note(`osmo-bts-trx ran on the software transceiver. ${help}`);
  return preloading(scope, clockClamp);
}
