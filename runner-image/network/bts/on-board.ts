// Base stations with a computer of their own, on which the build under test runs over ssh.
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { type BtsType, btsTypeOf } from "../../../core/lab/resources/bts-types.ts";
import { needsOfBts, type Login } from "../../../core/planning/run-plan/bts-needs.ts";
import type { PlannedBts } from "../../../core/planning/run-plan/format.ts";
import { GSMTAP_PORT } from "../../../gsm/capture/interfaces.ts";
import { LabError } from "../../host/errors.ts";
import { writeConfig } from "../../host/process/config-file.ts";
import type { BtsDriver, BtsLaunch, PcuSite } from "./driver.ts";
import { airCopyArguments, requireAddress } from "./launch.ts";
import { PCU_SOCKET } from "./pcu.ts";
import { RemoteHost } from "./remote/remote-host.ts";

type Board = Extract<BtsType["runs"], { on: "board" }> & { login: Login };

export const onBoardBts: BtsDriver = {
  bscType: "osmo-bts",
  connectTimeoutMs: 120_000,
  needsRfLock: true,

  check(bts) {
    requireAddress(bts);
    if (bts.num_trx > 1)
      throw new LabError(`${bts.label}: ${btsTypeOf(bts.type)?.title} has one TRX`);
  },

  async start(launch) {
    const { scope, bts, bscAddress: bsc } = launch;
    const board = boardOf(bts);
    const { login, ending } = board;
    const host = new RemoteHost(launch, login);
    const unpacked = scope.run.trial?.packages.get(bts.type);
    if (!unpacked) scope.run.note(`${bts.label} ran its own ${bts.type}: the build has none.`);
    const program = await host.install(bts.type, unpacked);
    if (ending.reset) await host.require("reload its firmware", ending.reset.script);
    // One that was left behind would look like that of this start.
    if (bts.gprs) await host.require("remove an old socket", 'rm -f "$1"', PCU_SOCKET);
    if (bts.capture_air) await takeAirCopy(launch);
    const name = `${bts.type}_${bts.addr}`;
    const realtime = await host.mayUseRealtime();
    const config = writeConfig(scope, { name, program }, { bts, bsc, realtime });
    const args = [...(bts.direct_pcu ? ["-M"] : []), ...airCopyArguments(launch, program)];
    await host.start({ name, program, configFlag: "-c", config, args, ending });
    return pcuOnBoard(launch, host, board);
  },
};

function boardOf(bts: PlannedBts): Board {
  const [runs, { login }] = [btsTypeOf(bts.type)?.runs, needsOfBts(bts)];
  if (runs?.on === "board" && login) return { ...runs, login };
  throw new LabError(`${bts.label}: the type ${bts.type} has no computer of its own`);
}

/**
 * Unless something listens for the GSMTAP, the node answers it with ICMP errors, and each of those
 * costs the BTS its next frame. Whoever has the port already serves as well.
 */
async function takeAirCopy(launch: BtsLaunch): Promise<void> {
  const sink = createSocket({ type: "udp4", reuseAddr: true }).on("error", () => undefined);
  launch.onStop(() => once(sink.close(), "close"));
  await once(sink.bind(GSMTAP_PORT, launch.bscAddress), "listening").catch(() => undefined);
}

/** With `direct_pcu` it talks to the DSP itself. Either way it needs the BTS's socket. */
function pcuOnBoard(launch: BtsLaunch, btsHost: RemoteHost, board: Board): PcuSite {
  const { login, pcuPackage: packageName } = board;
  const { scope, bts } = launch;
  return {
    pollMs: 500,
    hasSocket: async () => (await btsHost.run('[ -S "$1" ]', PCU_SOCKET)).status === 0,
    async start(spec, values) {
      const host = new RemoteHost(launch, login, "-pcu");
      const unpacked = scope.run.trial?.packages.get(packageName);
      if (!unpacked)
        scope.run.note(`${bts.label} ran its own osmo-pcu: the build has no ${packageName}.`);
      const program = await host.install("osmo-pcu", unpacked);
      const own = { socket: PCU_SOCKET, realtime: await host.mayUseRealtime() };
      const config = writeConfig(scope, { ...spec, program }, { ...values, ...own });
      const ending = { graceSeconds: 2 };
      return host.start({ ...spec, program, configFlag: "-c", config, args: [], ending });
    },
  };
}
