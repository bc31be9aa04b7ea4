import type { PlannedBts } from "../../../core/planning/run-plan/format.ts";
import { spectrumOf, uplinkPort } from "../../../core/virtual-link/air.ts";
import { GSMTAP_PORT } from "../../../gsm/capture/interfaces.ts";
import { isAtLeast } from "../../host/builds/programs.ts";
import { labLimit } from "../../host/errors.ts";
import { writeConfig } from "../../host/process/config-file.ts";
import type { BtsDriver } from "./driver.ts";
import { mayUseRealtime } from "./launch.ts";
import { pcuOnNode } from "./pcu.ts";

/** Where the ARFCN lies in a UDP datagram with a GSMTAP header. */
const ARFCN_FIELD = "udp[12:2] & 0x3ff";
/** Wireshark would misread these of a PDCH: an unused uplink block, and one of the PTCCH. */
const IS_IDLE = "udp[4:2] <= 24 or (udp[20] = 13 and udp[16:4] % 13 = 12)";

/** A build from Git has a longer version, and is judged as it is. */
const DROPS_HR1 = /^1\.9\.\d+$/;

/** The stock osmo-bts-virtual, with its air on the loopback interface. */
export const virtualBts: BtsDriver = {
  bscType: "osmo-bts",
  connectTimeoutMs: 30_000,

  airFilter(bts) {
    const carriers = bts.trx_list.flatMap(({ arfcn }) => (arfcn === undefined ? [] : arfcn));
    const own = carriers.map((arfcn) => `${ARFCN_FIELD} = ${arfcn}`).join(" or ");
    const paths = `dst host ${spectrumOf(bts.band).downlinkGroup} or dst port ${uplinkPortOf(bts)}`;
    return `udp port ${GSMTAP_PORT} and (${paths}) and (${own}) and not (${IS_IDLE})`;
  },

  async lacksSpeech({ run }, codec) {
    const { name, version } = await run.programs.get("osmo-bts", "osmo-bts-virtual");
    if (codec === "hr1" && DROPS_HR1.test(version)) {
      throw labLimit(`${name} ${version} drops the speech of the codec hr1 on the downlink`);
    }
    return isAtLeast(version, "1.3") ? undefined : `${name} ${version} carries none`;
  },

  async hidesPacketData({ run }) {
    return !isAtLeast((await run.programs.get("osmo-bts", "osmo-bts-virtual")).version, "1.7");
  },

  async start(launch) {
    const { scope, bts, bscAddress } = launch;
    const program = await scope.run.programs.get("osmo-bts", "osmo-bts-virtual");
    const name = `${program.name}_${bts.addr}`;
    const air = {
      downlink_group: spectrumOf(bts.band).downlinkGroup,
      downlink_port: GSMTAP_PORT,
      uplink_port: uplinkPortOf(bts),
    };
    // A PCU has a few frames to fill each block.
    const realtime = bts.gprs !== undefined && (await mayUseRealtime(scope));
    const config = writeConfig(scope, { name, program }, { bts, bsc: bscAddress, air, realtime });
    // A second SIGTERM spares it the seconds of ramping down a power that it does not have.
    launch.startDaemon({ name, program, args: ["-c", config], hurryWith: "SIGTERM" });
    return pcuOnNode(launch, name);
  },
};

function uplinkPortOf(bts: PlannedBts): number {
  return uplinkPort(spectrumOf(bts.band), bts.trx_list[0]?.arfcn ?? 0);
}
