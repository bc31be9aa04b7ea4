import { hasSoftwareTransceiver } from "../../../../core/lab/resources/claims.ts";
import { transceiverOf } from "../../../../core/planning/run-plan/bts-needs.ts";
import { writeConfig } from "../../../host/process/config-file.ts";
import type { BtsDriver } from "../driver.ts";
import { airCopyArguments, mayUseRealtime, requireAddress } from "../launch.ts";
import { pcuOnNode } from "../pcu.ts";
import { powerCycle } from "../power/power-cycle.ts";
import { mendingPdchReturn } from "./pdch-return.ts";
import { powerOff } from "./power-off.ts";
import { mirrorFilter, prepareForSoftwareTransceiver } from "./software-transceiver.ts";
import { prepareTransceiver } from "./transceiver.ts";

/** How long a PCU has for each block. At normal priority, the usual 3 frames are often too few. */
const PATIENT_FRAMES = 20;

/** osmo-bts-trx on this node, with a transceiver here or elsewhere. */
export const trxBts: BtsDriver = {
  bscType: "osmo-bts",
  connectTimeoutMs: 120_000,

  airFilter: (bts) => (hasSoftwareTransceiver(bts) ? mirrorFilter(bts) : undefined),

  check(bts) {
    requireAddress(bts);
  },

  async start(launch) {
    const { scope, bts, bscAddress: bsc } = launch;
    const program = await scope.run.programs.get("osmo-bts", "osmo-bts-trx");
    const trx = transceiverOf(bts);
    const transceiver = trx.address;
    const isSoftware = hasSoftwareTransceiver(bts);
    const env = isSoftware ? prepareForSoftwareTransceiver(scope) : {};
    await powerCycle(launch);
    await prepareTransceiver(launch, trx);
    const outlivesTheRun = !("program" in trx);
    if (outlivesTheRun) launch.onStop(() => powerOff(requireAddress(bts), transceiver));
    const name = `${program.name}_${bts.addr}`;
    const realtime = await mayUseRealtime(scope);
    const rts_advance = isSoftware && bts.gprs && !realtime ? PATIENT_FRAMES : undefined;
    const values = { bts, bsc, transceiver, realtime, rts_advance };
    const config = writeConfig(scope, { name, program }, values);
    // Left to itself it sends POWEROFF within a second, while its sockets are still open: osmo-trx
    // would die of writing to closed ones. The software transceiver does not mind.
    const hurryWith = isSoftware ? "SIGTERM" : undefined;
    const daemon = launch.startDaemon({
      name,
      program,
      args: ["-c", config, ...airCopyArguments(launch, program)],
      env,
      hurryWith,
    });
    return mendingPdchReturn(pcuOnNode(launch, name), launch, { daemon, program });
  },
};
