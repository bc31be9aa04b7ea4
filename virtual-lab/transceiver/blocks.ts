// Control blocks, which fill four bursts by themselves.
import { framesAfter } from "../air/frames.ts";
import type { Bits } from "./coding/bits.ts";
import { PAYLOAD_BITS, RECTANGULAR } from "./coding/interleaving.ts";
import { BLOCK_BURSTS, type BlockTiming, burstIn } from "./multiframes.ts";

export class BlockCollector {
  readonly #timing: BlockTiming;
  readonly #payloads = new Uint8Array(BLOCK_BURSTS * PAYLOAD_BITS);
  #began = 0;
  #collected = 0;

  constructor(timing: BlockTiming) {
    this.#timing = timing;
  }

  has(frameNumber: number): boolean {
    return burstIn(this.#timing, frameNumber) !== undefined;
  }

  /** Returns the block that this burst completes. */
  add(frameNumber: number, payload: Bits): { kind: "signalling"; coded: Bits } | undefined {
    const burst = burstIn(this.#timing, frameNumber);
    if (burst === 0) [this.#began, this.#collected] = [frameNumber, 0];
    const isNext = framesAfter(this.#began, frameNumber) === this.#collected * this.#timing.stride;
    if (burst === undefined || !isNext) return undefined;
    this.#payloads.set(payload, burst * PAYLOAD_BITS);
    if (++this.#collected < BLOCK_BURSTS) return undefined;
    return { kind: "signalling", coded: RECTANGULAR.collect(this.#payloads) };
  }
}

export class BlockSpreader {
  readonly #timing: BlockTiming;
  readonly #next: (frameNumber: number) => Bits;
  #payloads: Bits | undefined;

  /** `next` gives the coded bits of the block that begins in a frame. */
  constructor(timing: BlockTiming, next: (frameNumber: number) => Bits) {
    this.#timing = timing;
    this.#next = next;
  }

  has(frameNumber: number): boolean {
    return burstIn(this.#timing, frameNumber) !== undefined;
  }

  payloadFor(frameNumber: number): Bits | undefined {
    const burst = burstIn(this.#timing, frameNumber);
    if (burst === undefined) return undefined;
    if (burst === 0) {
      this.#payloads ??= new Uint8Array(BLOCK_BURSTS * PAYLOAD_BITS);
      RECTANGULAR.spread(this.#next(frameNumber), true, this.#payloads);
    }
    return this.#payloads?.slice(burst * PAYLOAD_BITS, (burst + 1) * PAYLOAD_BITS);
  }
}
