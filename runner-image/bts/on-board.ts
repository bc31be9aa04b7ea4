// Base stations with a computer of their own, on which the build under test runs over ssh.
import { PCU_ON_BTS } from "../../core/trials/packages.ts";
import { LabError } from "../errors.ts";
import { writeConfig } from "../process/daemon.ts";
import type { BtsDriver, BtsLaunch, PcuSite } from "./driver.ts";
import { airCopyArguments, requireAddress } from "./launch.ts";
import { PCU_SOCKET } from "./pcu.ts";
import { type Ending, RemoteHost } from "./remote/remote-host.ts";

// The DSP does not come up a second time without this, nor fall silent when its program is killed.
// The FPGA's loader may report an error though it has worked, and each needs time to settle.
const RELOAD_FIRMWARE = `
  cat /lib/firmware/sysmobts-v?.bit >/dev/fpgadl_par0; sleep 3
  cat /lib/firmware/sysmobts-v?.out >/dev/dspdl_dm644x_0 && sleep 1`;

interface Model {
  name: string;
  /** Also the name of its package and of its template. */
  program: keyof typeof PCU_ON_BTS;
  /** A script that silences the radio and makes it ready for a start. */
  reset?: string;
  ending: Ending;
}

export const sysmoBts = onBoard({
  name: "a sysmoBTS",
  program: "osmo-bts-sysmo",
  reset: RELOAD_FIRMWARE,
  ending: { graceSeconds: 1, afterwards: { script: RELOAD_FIRMWARE, seconds: 6 } },
});

/** Only its program can switch it off. That first ramps the power down, as the template says. */
export const oc2gBts = onBoard({
  name: "an OC-2G",
  program: "osmo-bts-oc2g",
  ending: { graceSeconds: 6 },
});

function onBoard(model: Model): BtsDriver {
  return {
    bscType: "osmo-bts",
    connectTimeoutMs: 120_000,
    needsRfLock: true,

    check(bts) {
      requireAddress(bts);
      if (bts.num_trx > 1) throw new LabError(`${bts.label}: ${model.name} has one TRX`);
    },

    async start(launch) {
      const { scope, bts, bscAddress: bsc } = launch;
      const host = new RemoteHost(launch, "root", requireAddress(bts));
      const unpacked = scope.run.trial?.packages.get(model.program);
      if (!unpacked)
        scope.run.note(`${bts.label} ran its own ${model.program}: the build has none.`);
      const program = await host.install(model.program, unpacked);
      if (model.reset) await host.require("reload its firmware", model.reset);
      // One that was left behind would look like that of this start.
      if (bts.gprs) await host.require("remove an old socket", 'rm -f "$1"', PCU_SOCKET);
      const name = `${model.program}_${bts.addr}`;
      const realtime = await host.mayUseRealtime();
      const config = writeConfig(scope, { name, program }, { bts, bsc, realtime });
      const args = [...(bts.direct_pcu ? ["-M"] : []), ...airCopyArguments(launch, program)];
      await host.start({ name, program, configFlag: "-c", config, args, ending: model.ending });
      return pcuOnBoard(launch, host, PCU_ON_BTS[model.program]);
    },
  };
}

/** With `direct_pcu` it talks to the DSP itself. Either way it needs the BTS's socket. */
function pcuOnBoard(launch: BtsLaunch, btsHost: RemoteHost, packageName: string): PcuSite {
  const { scope, bts } = launch;
  return {
    pollMs: 500,
    hasSocket: async () => (await btsHost.run('[ -S "$1" ]', PCU_SOCKET)).status === 0,
    async start(spec, values) {
      const host = new RemoteHost(launch, "root", requireAddress(bts), "-pcu");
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
