// Base stations with a computer of their own, on which the build under test runs over ssh.
import { LabError } from "../errors.ts";
import { writeConfig } from "../process/daemon.ts";
import type { BtsDriver } from "./driver.ts";
import { airCopyArguments, requireAddress } from "./launch.ts";
import { type Ending, RemoteHost } from "./remote/remote-host.ts";

// The DSP does not come up a second time without this, nor fall silent when its program is killed.
// The FPGA's loader may report an error though it has worked, and each needs time to settle.
const RELOAD_FIRMWARE = `
  cat /lib/firmware/sysmobts-v?.bit >/dev/fpgadl_par0; sleep 3
  cat /lib/firmware/sysmobts-v?.out >/dev/dspdl_dm644x_0 && sleep 1`;

interface Model {
  name: string;
  /** Also the name of its package and of its template. */
  program: string;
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
      const name = `${model.program}_${bts.addr}`;
      const realtime = await host.mayUseRealtime();
      const config = writeConfig(scope, { name, program }, { bts, bsc, realtime });
      const args = [...(bts.direct_pcu ? ["-M"] : []), ...airCopyArguments(launch, program)];
      await host.start({ name, program, configFlag: "-c", config, args, ending: model.ending });
    },
  };
}
