import {
  blocksAfter,
  carrierKey,
  type PacketChannel,
  type PacketUser,
} from "../../air/packet-timeslot.ts";
import type { Station } from "../../air/station.ts";

interface Reservation {
  timeslot: number;
  block: number;
  fill: () => Buffer | undefined;
}

/** Keeps a phone on the timeslots that it listens to, and on those where it still has to send. */
export class Tuner {
  readonly #station: Station;
  readonly #user: PacketUser;
  /** By timeslot, the function that leaves it. */
  readonly #joined = new Map<number, () => void>();
  #carrier: Omit<PacketChannel, "timeslot"> = { arfcn: 0, trainingSequence: 0 };
  #wanted: number[] = [];
  #reservations: Reservation[] = [];

  constructor(station: Station, user: PacketUser) {
    this.#station = station;
    this.#user = user;
  }

  useCarrier(carrier: Omit<PacketChannel, "timeslot">): void {
    if (carrierKey(carrier) !== carrierKey(this.#carrier)) this.leave();
    this.#carrier = carrier;
  }

  listenTo(timeslots: number[]): void {
    this.#wanted = timeslots;
    this.#update();
  }

  isReserved(timeslot: number, block: number): boolean {
    return this.#reservations.some((each) => each.timeslot === timeslot && each.block === block);
  }

  /** `fill` is called when the uplink block has come, so that what it gives is up to date. */
  reserve(timeslot: number, block: number, fill: Reservation["fill"]): void {
    this.#reservations.push({ timeslot, block, fill });
    this.#update();
  }

  take(timeslot: number, block: number): Buffer | undefined {
    const isDue = (each: Reservation): boolean =>
      each.timeslot === timeslot && blocksAfter(each.block, block) >= 0;
    const due = this.#reservations.filter(isDue);
    if (due.length === 0) return undefined;
    this.#reservations = this.#reservations.filter((each) => !isDue(each));
    const filled = due.findLast((each) => each.block === block)?.fill();
    this.#update();
    return filled;
  }

  leave(): void {
    this.#reservations = [];
    this.listenTo([]);
  }

  #update(): void {
    const needed = new Set([...this.#wanted, ...this.#reservations.map((each) => each.timeslot)]);
    for (const [timeslot, leave] of this.#joined) {
      if (!needed.has(timeslot) && this.#joined.delete(timeslot)) leave();
    }
    for (const timeslot of needed) {
      if (this.#joined.has(timeslot)) continue;
      const channel = { ...this.#carrier, timeslot };
      this.#joined.set(timeslot, this.#station.joinPacketChannel(channel, this.#user));
    }
  }
}
