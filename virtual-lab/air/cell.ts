import { randomInt } from "node:crypto";
import { EventEmitter } from "node:events";
import type { Spectrum } from "../../core/virtual-link/air.ts";
import type { AccessAnswer, SystemInformation } from "./common-channels.ts";
import { type AirFrame, CHANNEL } from "./gsmtap.ts";

export const FRAME_MS = 120 / 26;
const HYPERFRAME = 26 * 51 * 2048;

export type UplinkFrame = Omit<AirFrame, "uplink" | "frameNumber"> & { frameNumber?: number };

interface CellEvents {
  gone: [];
  collision: [bursts: number];
  paging: [identity: Buffer];
  access: [answer: AccessAnswer];
}

/** A cell from the moment it is first heard until it falls silent. If it returns, it is new. */
export class Cell extends EventEmitter<CellEvents> {
  readonly spectrum: Spectrum;
  readonly arfcn: number;
  information: SystemInformation;
  onAir = true;
  readonly #transmit: (frame: AirFrame) => void;
  readonly #accessSlots = new Map<number, number[]>();
  #clock = { frameNumber: 0, at: 0 };

  constructor(
    carrier: { spectrum: Spectrum; arfcn: number },
    information: SystemInformation,
    transmit: (frame: AirFrame) => void,
  ) {
    super();
    this.setMaxListeners(0);
    this.spectrum = carrier.spectrum;
    this.arfcn = carrier.arfcn;
    this.information = information;
    this.#transmit = transmit;
  }

  get frameNumber(): number {
    const elapsed = Math.floor((performance.now() - this.#clock.at) / FRAME_MS);
    return (this.#clock.frameNumber + elapsed) % HYPERFRAME;
  }

  /** Frame numbers that step back mean that another BTS has taken over the carrier. */
  isContinuedBy(frameNumber: number): boolean {
    return (frameNumber - this.#clock.frameNumber + HYPERFRAME) % HYPERFRAME < HYPERFRAME / 2;
  }

  synchronise(frameNumber: number): void {
    this.#clock = { frameNumber, at: performance.now() };
  }

  transmit(frame: UplinkFrame): void {
    this.#transmit({ frameNumber: this.frameNumber, ...frame, uplink: true });
  }

  /**
   * Sends an access burst some frames from now, and returns its frame number. Bursts in one frame
   * collide: the cell hears only one of them, as it would hear only the strongest.
   */
  sendAccessBurst(accessByte: number, framesAhead: number): number {
    const frameNumber = (this.frameNumber + framesAhead) % HYPERFRAME;
    const rivals = this.#accessSlots.get(frameNumber);
    if (rivals) {
      rivals.push(accessByte);
      return frameNumber;
    }
    const bursts = [accessByte];
    this.#accessSlots.set(frameNumber, bursts);
    setTimeout(() => {
      this.#accessSlots.delete(frameNumber);
      if (bursts.length > 1) this.emit("collision", bursts.length);
      const block = Buffer.of(bursts[randomInt(bursts.length)] ?? accessByte);
      const { arfcn } = this;
      this.transmit({ arfcn, timeslot: 0, subslot: 0, channel: CHANNEL.rach, frameNumber, block });
    }, framesAhead * FRAME_MS);
    return frameNumber;
  }
}
