// Messages that are described bit by bit, in CSN.1 (TS 24.007 annex B). The highest bit comes first.
import { MalformedMessage } from "./reader.ts";

/** Fills the rest of a block. A bit is "L" where it equals this pattern, and "H" where not. */
export const PADDING = 0x2b;

export class BitReader {
  readonly #message: Buffer;
  #at = 0;

  constructor(message: Buffer) {
    this.#message = message;
  }

  /** Up to 32 of them, as a number. */
  bits(count: number): number {
    if (this.#at + count > 8 * this.#message.length) {
      throw new MalformedMessage("the message ends too early");
    }
    let value = 0;
    for (const end = this.#at + count; this.#at < end; this.#at++) {
      value = 2 * value + (((this.#message[this.#at >> 3] ?? 0) >> (7 - (this.#at & 7))) & 1);
    }
    return value;
  }

  flag(): boolean {
    return this.bits(1) === 1;
  }

  isHigh(): boolean {
    const padding = (PADDING >> (7 - (this.#at & 7))) & 1;
    return this.bits(1) !== padding;
  }

  /** `{ 0 | 1 <field> }` */
  optional(count: number): number | undefined {
    return this.flag() ? this.bits(count) : undefined;
  }

  octets(count: number): Buffer {
    return Buffer.from(Array.from({ length: count }, () => this.bits(8)));
  }
}

export type Field = readonly [width: number, value: number];

/** The fields one after another, with padding up to that length. */
export function packFields(fields: readonly Field[], bytes: number, padding = PADDING): Buffer {
  const message = Buffer.alloc(bytes, padding);
  let at = 0;
  for (const [width, value] of fields) {
    for (let bit = width - 1; bit >= 0; bit--, at++) {
      const mask = 0x80 >> (at & 7);
      const others = message.readUInt8(at >> 3) & ~mask;
      message[at >> 3] = (value >>> bit) & 1 ? others | mask : others;
    }
  }
  return message;
}
