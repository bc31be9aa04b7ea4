import type { PlannedBts } from "../../../core/planning/run-plan/format.ts";
import { LabError } from "../../host/errors.ts";
import { childrenHave } from "../../host/process/capabilities.ts";
import { writeConfig } from "../../host/process/config-file.ts";
import type { BtsDriver } from "./driver.ts";
import { airCopyArguments, mayUseRealtime, requireAddress } from "./launch.ts";
import { pcuOnNode } from "./pcu.ts";

interface Phy {
  hw_addr: string;
  net_device: string;
  /** The numbers of its TRX, in the order of its instances. */
  trx: number[];
}

/** osmo-bts-octphy on this node, which reaches its PHYs with raw Ethernet frames. */
export const octphyBts: BtsDriver = {
  bscType: "osmo-bts",
  connectTimeoutMs: 120_000,
  needsRfLock: true,

  check(bts) {
    requireAddress(bts);
    physOf(bts);
  },

  async start(launch) {
    const { scope, bts, bscAddress: bsc } = launch;
    const program = await scope.run.programs.get("osmo-bts", "osmo-bts-octphy");
    if (!childrenHave("NET_RAW")) {
      throw new LabError(`${bts.label} needs CAP_NET_RAW: run as root, or with it as ambient`);
    }
    const name = `${program.name}_${bts.addr}`;
    const values = { bts, bsc, phys: physOf(bts), realtime: await mayUseRealtime(scope) };
    const config = writeConfig(scope, { name, program }, values);
    const args = ["-c", config, "-t", String(bts.num_trx), ...airCopyArguments(launch, program)];
    // It cannot change its power, and so would wait for its ramp until it is killed.
    launch.startDaemon({ name, program, args, hurryWith: "SIGTERM" });
    return pcuOnNode(launch, name);
  },
};

/** One PHY for each `hw_addr`. TRX that share it become successive instances. */
function physOf({ label, trx_list }: PlannedBts): Phy[] {
  const phys = new Map<string, Phy>();
  for (const [number, trx] of trx_list.entries()) {
    const hw_addr = trx.hw_addr?.toLowerCase();
    const phy = phys.get(hw_addr ?? "");
    const net_device = phy?.net_device ?? trx.net_device;
    if (hw_addr === undefined || net_device === undefined) {
      throw new LabError(`${label}: trx_list[${number}] needs hw_addr and net_device`);
    }
    phys.set(hw_addr, { hw_addr, net_device, trx: [...(phy?.trx ?? []), number] });
  }
  return [...phys.values()];
}
