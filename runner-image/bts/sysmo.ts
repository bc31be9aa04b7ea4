import { LabError } from "../errors.ts";
import { writeConfig } from "../process/daemon.ts";
import type { BtsDriver } from "./driver.ts";
import { requireAddress } from "./launch.ts";
import { RemoteHost } from "./remote/remote-host.ts";

const PROGRAM = "osmo-bts-sysmo";
// The DSP does not come up a second time without this.
const RELOAD_FIRMWARE = `
  cat /lib/firmware/sysmobts-v?.bit >/dev/fpgadl_par0 &&
  cat /lib/firmware/sysmobts-v?.out >/dev/dspdl_dm644x_0`;

/** A sysmoBTS, on which the build under test runs over ssh. */
export const sysmoBts: BtsDriver = {
  bscType: "osmo-bts",
  connectTimeoutMs: 120_000,

  check(bts) {
    requireAddress(bts);
    if (bts.num_trx > 1) throw new LabError(`${bts.label}: a sysmoBTS has one TRX`);
  },

  async start(launch) {
    const { scope, bts, bscAddress: bsc } = launch;
    const host = new RemoteHost(launch, "root", requireAddress(bts));
    const unpacked = scope.run.trial?.packages.get(PROGRAM);
    if (!unpacked) scope.run.note(`${bts.label} ran its own ${PROGRAM}: the build has none.`);
    const program = await host.install(PROGRAM, unpacked);
    await host.require("reload its firmware", RELOAD_FIRMWARE);
    const name = `${PROGRAM}_${bts.addr}`;
    const realtime = await host.mayUseRealtime();
    const config = writeConfig(scope, { name, program }, { bts, bsc, realtime });
    const args = bts.direct_pcu ? ["-M"] : [];
    await host.start({ name, program, configFlag: "-c", config, args });
  },
};
