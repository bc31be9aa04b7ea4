// The chart's DaemonSet: offers the pool's virtual modems of this node on a D-Bus socket, and its
// software transceivers at their addresses.
import { rmSync, writeFileSync } from "node:fs";
import { networkInterfaces } from "node:os";
import { join } from "node:path";
import { resolveCell } from "../core/planning/allocation/cell.ts";
import { readPoolFolder } from "../core/cluster/config-maps.ts";
import { MOUNTS } from "../core/cluster/runner-protocol.ts";
import { isVirtualModem } from "../core/lab/resources/claims.ts";
import { planModem } from "../core/planning/run-plan/build.ts";
import { withSimKeys } from "../core/planning/run-plan/secrets.ts";
import { softwareTransceiversOf, transceiverAddressOf } from "../core/virtual-link/transceiver.ts";
import { startVirtualLab } from "./virtual-lab.ts";

const POOL = "/run/gsmlab/pool";
const STATE = "/run/gsmlab/state";
const READY = join(STATE, "ready");

const node = process.env.NODE_NAME ?? "";
const config = readPoolFolder(POOL, node);
const ownAddresses = Object.values(networkInterfaces()).flatMap((each = []) =>
  each.map(({ address }) => address),
);
const stations = config.pool.ofKind("bts").flatMap((entry) => {
  const cell = resolveCell(config, entry, { config: {}, modifier: {} });
  if (typeof cell === "string") return [];
  // The transceiver is with the phones that hear it, which need not be with its osmo-bts-trx.
  const address = transceiverAddressOf(cell.settings) ?? "";
  const isLoopback = address.startsWith("127.");
  const isHere =
    entry.chamber === undefined || isLoopback
      ? entry.nodes?.includes(node)
      : ownAddresses.includes(address);
  return isHere ? [cell.settings] : [];
});
const transceivers = softwareTransceiversOf(stations);
const modems = config.pool
  .ofKind("modem")
  .filter((entry) => isVirtualModem(entry.traits) && entry.nodes?.includes(node))
  .map((entry) => withSimKeys(planModem(entry), MOUNTS.secrets));

rmSync(READY, { force: true });
const lab = await startVirtualLab({
  modems,
  transceivers,
  socketDir: MOUNTS.dbus,
  stateDir: STATE,
  log: console.log,
});
writeFileSync(READY, "");
console.log(
  `${modems.length} virtual modems and ${transceivers.length} transceivers are ready on ${node}`,
);
process.on("SIGTERM", () => void lab.stop().finally(() => process.exit(0)));

console.error(await lab.failed);
process.exit(1);
