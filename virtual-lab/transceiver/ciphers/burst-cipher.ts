// Ciphering of normal bursts (TS 43.020 annex C).
import type { Bits } from "../coding/bits.ts";
import { HALF_BITS } from "../coding/interleaving.ts";
import { a51 } from "./a5-1.ts";
import { a53 } from "./a5-3.ts";

/** By the n of A5/n. */
const ALGORITHMS: Record<number, typeof a51> = { 1: a51, 3: a53 };
const BLOCK_BITS = 2 * HALF_BITS;

export class BurstCipher {
  readonly #streamFor: (count: number) => Bits;
  /** Both directions of a frame use one stream, a half each. */
  #latest = { frameNumber: -1, stream: new Uint8Array() as Bits };

  static has(algorithm: number): boolean {
    return algorithm in ALGORITHMS;
  }

  constructor(algorithm: number, kc: Buffer) {
    const keyed = ALGORITHMS[algorithm];
    if (!keyed) throw new Error(`The software transceiver has no A5/${algorithm}`);
    this.#streamFor = keyed(kc);
  }

  /** Ciphers or deciphers a burst's payload in place. The stealing flags stay as they are. */
  apply(payload: Bits, frameNumber: number, direction: "downlink" | "uplink"): void {
    if (this.#latest.frameNumber !== frameNumber) {
      this.#latest = { frameNumber, stream: this.#streamFor(countOf(frameNumber)) };
    }
    const { stream } = this.#latest;
    const start = direction === "uplink" ? BLOCK_BITS : 0;
    for (let j = 0; j < BLOCK_BITS; j++) {
      const place = j < HALF_BITS ? j : j + 2;
      payload[place] = (payload[place] ?? 0) ^ (stream[start + j] ?? 0);
    }
  }
}

function countOf(frameNumber: number): number {
  const t1 = Math.floor(frameNumber / (26 * 51));
  return (t1 << 11) | ((frameNumber % 51) << 5) | (frameNumber % 26);
}
