// How a coded block is spread over bursts (TS 45.003 §3.1.3, §3.2.3, §4.1.4, §4.2.4, §4.3.4).
import { type Bits, gather, scatter, table } from "./bits.ts";

/** What a normal burst carries: two halves of 57 bits, with the two stealing flags between them. */
export const PAYLOAD_BITS = 116;
export const HALF_BITS = 57;
/** The flag of the odd bits, and that of the even ones. */
const [HL, HU] = [57, 58];

/** Works on the payloads of consecutive bursts, laid end to end. */
export class Interleaving {
  readonly bursts: number;
  readonly #places: Uint16Array;
  readonly #flags: number[];

  /** `place` gives the burst of a coded bit, and its position among that burst's 114. */
  constructor(codedBits: number, place: (k: number) => [burst: number, position: number]) {
    const places = Array.from({ length: codedBits }, (_, k) => place(k));
    this.bursts = 1 + Math.max(...places.map(([burst]) => burst));
    this.#places = Uint16Array.from(
      places,
      ([burst, j]) => burst * PAYLOAD_BITS + (j < HALF_BITS ? j : j + 2),
    );
    this.#flags = [
      ...new Set(places.map(([burst, j]) => burst * PAYLOAD_BITS + (j % 2 ? HL : HU))),
    ];
  }

  /** Leaves the bits of other blocks as they are. `stolen` marks signalling. */
  spread(coded: Bits, stolen: boolean, payloads: Bits): void {
    scatter(coded, this.#places, payloads);
    for (const flag of this.#flags) payloads[flag] = stolen ? 1 : 0;
  }

  /** The block that ends with the last of the payloads. */
  collect(payloads: Bits): Bits {
    return gather(this.#last(payloads), this.#places);
  }

  /** Whether most flags of that block are set. */
  isStolen(payloads: Bits): boolean {
    const flags = gather(this.#last(payloads), this.#flags);
    return 2 * flags.reduce((sum, flag) => sum + flag, 0) > flags.length;
  }

  #last(payloads: Bits): Bits {
    return payloads.subarray(-this.bursts * PAYLOAD_BITS);
  }
}

const position = (k: number): number => 2 * ((49 * k) % HALF_BITS) + ((k % 8) >> 2);

/** Control channels, and the radio blocks of a PDCH. */
export const RECTANGULAR = new Interleaving(456, (k) => [k % 4, position(k)]);
/** Full-rate speech, and the FACCH that steals from it. */
export const FULL_RATE = new Interleaving(456, (k) => [k % 8, position(k)]);
/** It takes the place of two speech frames. */
export const HALF_RATE_FACCH = new Interleaving(456, (k) => [
  k % 8 < 6 ? k % 8 : (k % 8) - 4,
  position(k),
]);

/** Table 4 is made of rows of six even bits, 38 apart. Each odd bit goes two bursts later. */
const ROWS = table("0 18 8 28 4 22 12 34 16 36 14 32 10 30 6 24 2 26 20");
export const HALF_RATE = new Interleaving(228, (k) => {
  const odd = k % 2;
  const turn = 6 * ROWS.indexOf((k - odd) % 38) + Math.floor(k / 38);
  return [Math.floor(turn / HALF_BITS) + 2 * odd, 2 * (turn % HALF_BITS) + odd];
});
