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
  const hasPbx = configIn(fileOf(folder.daemons, "msc")).root.child("msc").text("mncc external");
  return (
    Object.keys(others).length === 0 &&
    used.length === cells &&
    (!packetData || used.every((cell) => hasPacketData(folder, cell))) &&
    (peer === undefined || peer === "MME" || (peer === "PBX" && hasPbx !== undefined))
  );
}

export function probesFor(network: OwnNetwork | undefined, probes: Probe[]): Probe[] {
  if (!network) return probes;
  const verdicts = new Map<string, boolean>();
  return probes.filter(({ settings, code }) => {
    const key = JSON.stringify(settings);
    verdicts.set(key, verdicts.get(key) ?? serves(network, settings));
    return verdicts.get(key) && !code.some((line) => line.startsWith("await reload("));
  });
}
