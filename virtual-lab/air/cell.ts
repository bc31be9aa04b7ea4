import { EventEmitter } from "node:events";
import type { Spectrum } from "../../core/virtual-link/air.ts";
import type { Antenna } from "./antenna.ts";
import { BroadcastPages } from "./broadcast-pages.ts";
import type { AccessAnswer, SystemInformation } from "./common-channels.ts";
import { accessFrameAfter } from "./frames.ts";
import { Neighbours } from "./neighbours.ts";
import type { DownlinkAssignment } from "./packet-assignment.ts";
import type { AccessBurst, Station } from "./station.ts";

interface CellEvents {
  gone: [];
  collision: [bursts: number];
  paging: [identity: Buffer];
  broadcast: [page: Buffer];
  access: [answer: AccessAnswer];
  downlink: [assignment: DownlinkAssignment];
}

/** A cell from the moment it is first heard until it falls silent. If it returns, it is new. */
export class Cell extends EventEmitter<CellEvents> {
  readonly station: Station;
  readonly spectrum: Spectrum;
  readonly arfcn: number;
  /** Those of idle mode. */
  readonly neighbours = new Neighbours();
  readonly pages = new BroadcastPages();
  information: SystemInformation;
  onAir = true;
  readonly #accessSlots = new Map<number, AccessBurst[]>();

  constructor(station: Station, information: SystemInformation) {
    super();
    this.setMaxListeners(0);
    this.station = station;
    this.spectrum = station.spectrum;
    this.arfcn = station.arfcn;
    this.information = information;
  }

  /**
   * Sends an access burst once some RACH slots have gone by, and returns its frame number. Bursts in
   * one frame collide: the cell hears only one of them, as it would hear only the strongest.
   */
  sendAccessBurst(accessByte: number, skippedSlots: number, antenna: Antenna): number {
    const { combined, accessPowerLevel: powerLevel } = this.information;
    const frameNumber = accessFrameAfter(this.station.frameNumber, skippedSlots, combined);
    const rivals = this.#accessSlots.get(frameNumber) ?? [];
    this.#accessSlots.set(frameNumber, [...rivals, { accessByte, antenna, powerLevel }]);
    if (rivals.length === 0) {
      this.station.sendAccessBurst(frameNumber, () => this.#takeAccessBurst(frameNumber));
    }
    return frameNumber;
  }

  #takeAccessBurst(frameNumber: number): AccessBurst | undefined {
    const bursts = this.#accessSlots.get(frameNumber) ?? [];
    this.#accessSlots.delete(frameNumber);
    if (bursts.length > 1) this.emit("collision", bursts.length);
    const burst = bursts.length > 1 ? strongestOf(bursts) : bursts[0];
    return burst?.antenna.loses("access") ? undefined : burst;
  }
}

/** Fading decides. */
function strongestOf(bursts: readonly AccessBurst[]): AccessBurst | undefined {
  const levels = bursts.map(({ antenna }) => antenna.dice.throw("timing", 2 ** 30));
  return bursts[levels.indexOf(Math.max(...levels))];
}
