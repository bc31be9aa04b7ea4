// A PDCH, which many phones share, and its radio blocks (TS 45.002 §6.3.2.1).
import { ignoringMalformed } from "../../gsm/coding/reader.ts";
import type { Antenna } from "./antenna.ts";
import type { Hopping } from "./channel-description.ts";
import { HYPERFRAME } from "./frames.ts";

/** Three blocks of four frames come before each frame that is idle or for the PTCCH. */
const BLOCKS = (HYPERFRAME / 13) * 3;
/** By coding scheme, from CS-1 on. In all but the first, the last octet has only spare bits. */
export const BLOCK_BYTES = [23, 34, 40, 54] as const;

export interface PacketChannel {
  hopping?: Hopping | undefined;
  arfcn: number;
  timeslot: number;
  trainingSequence: number;
}

/** The same for two descriptions of one carrier, or of one way over several. */
export function carrierKey({ arfcn, hopping }: Omit<PacketChannel, "timeslot">): string {
  return hopping
    ? `${hopping.hsn} ${hopping.maio} ${BigInt(`0x0${hopping.mobileAllocation.toString("hex")}`)}`
    : `${arfcn}`;
}

/** A phone that listens to a PDCH. Blocks are numbered through the hyperframe. */
export interface PacketUser {
  readonly antenna: Antenna;
  readonly powerLevel: number;
  readonly timingAdvance: number;
  onBlock(block: Buffer, timeslot: number, number: number): void;
  /** What it sends in an uplink block, if that is its turn. */
  takeBlock(timeslot: number, number: number): Buffer | undefined;
}

/** The block to which a frame belongs, or the one that it follows. */
export function blockOf(frameNumber: number): number {
  return 3 * Math.floor(frameNumber / 13) + Math.min((frameNumber % 13) >> 2, 2);
}

export function firstFrameOf(block: number): number {
  return 13 * Math.floor(block / 3) + 4 * (block % 3);
}

export function blockAfter(block: number, count: number): number {
  return (block + count + BLOCKS) % BLOCKS;
}

/** How far `block` lies after `start`: negative if before it. */
export function blocksAfter(start: number, block: number): number {
  return ((block - start + 1.5 * BLOCKS) % BLOCKS) - BLOCKS / 2;
}

export class PacketTimeslot {
  readonly channel: PacketChannel;
  readonly #users = new Set<PacketUser>();
  readonly #crosses: (antenna: Antenna, direction: "uplink" | "downlink") => boolean;

  constructor(
    channel: PacketChannel,
    crosses: (antenna: Antenna, direction: "uplink" | "downlink") => boolean = () => true,
  ) {
    this.channel = channel;
    this.#crosses = crosses;
  }

  get isInUse(): boolean {
    return this.#users.size > 0;
  }

  /** Returns the function that leaves it. */
  join(user: PacketUser): () => void {
    this.#users.add(user);
    return () => this.#users.delete(user);
  }

  deliver(block: Buffer, number: number): void {
    // Without a copy, one that leaves and joins again would get the block twice.
    for (const user of Array.from(this.#users)) {
      if (!this.#crosses(user.antenna, "downlink")) continue;
      ignoringMalformed(() => user.onBlock(block, this.channel.timeslot, number));
    }
  }

  /** Two phones that send at once drown each other. */
  collect(number: number): { block: Buffer; user: PacketUser } | undefined {
    const sent = Array.from(this.#users).flatMap((user) => {
      const block = user.takeBlock(this.channel.timeslot, number);
      return block && this.#crosses(user.antenna, "uplink") ? { block, user } : [];
    });
    return sent.length === 1 ? sent[0] : undefined;
  }
}
