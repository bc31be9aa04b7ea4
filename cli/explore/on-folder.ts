// What `explore --network` can try: all that leaves the network's files as they are.
import { configIn, fileOf } from "../../core/network-folder/network-folder.ts";
import type { SceneSettings } from "../../runner-image/api/index.ts";
import type { OwnNetwork } from "../network/own-network.ts";
import { hasPacketData } from "../network/suite.ts";
import type { Probe } from "./probe.ts";

/** How many cells its tests can have. */
export function cellsOn(network: OwnNetwork): number {
  return network.cellsFor([{}, {}]).length;
}

/** A cell keeps the number of its TRX, whatever a procedure would like. */
export function serves(network: OwnNetwork | undefined, settings: SceneSettings): boolean {
  if (!network) return true;
  const { cells = 1, packetData, peer, trx: _trx, ...others } = settings;
  const { folder } = network;
  const used = network.cellsFor(Array.from({ length: cells }, () => ({})));
  const hasPbx = (): boolean =>
    configIn(fileOf(folder.daemons, "msc")).root.child("msc").all("mncc external").length > 0;
  return (
    Object.keys(others).length === 0 &&
    used.length === cells &&
    (!packetData || used.every((cell) => hasPacketData(folder, cell))) &&
    (peer === undefined || peer === "MME" || (peer === "PBX" && hasPbx()))
  );
}

export function probesFor(network: OwnNetwork | undefined, probes: Probe[]): Probe[] {
  // A daemon cannot start again with the configuration that it has written.
  const reloads = (probe: Probe): boolean =>
    probe.area !== "disturbances" && probe.code().some((line) => line.startsWith("await reload("));
  return network
    ? probes.filter((each) => serves(network, each.settings) && !reloads(each))
    : probes;
}
