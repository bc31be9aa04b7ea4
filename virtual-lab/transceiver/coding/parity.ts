import type { Bits } from "./bits.ts";

/** A systematic cyclic code, by the exponents of its generator polynomial, highest first. */
export class CyclicCode {
  readonly length: number;
  readonly #offsets: number[];

  constructor(...exponents: [number, ...number[]]) {
    this.length = exponents[0];
    this.#offsets = exponents.map((exponent) => this.length - exponent);
  }

  /** The bits that, put after the data, make it divisible by the generator. */
  remainder(data: Bits): Bits {
    const work = new Uint8Array(data.length + this.length);
    work.set(data);
    for (let k = 0; k < data.length; k++) {
      if (work[k]) for (const offset of this.#offsets) work[k + offset] = work[k + offset] ? 0 : 1;
    }
    return work.subarray(data.length);
  }

  /** The bits that leave a remainder of all ones, as nearly every channel of GSM has it. */
  parity(data: Bits): Bits {
    return this.remainder(data).map((bit) => bit ^ 1);
  }
}
