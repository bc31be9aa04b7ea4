// SNDCP in unacknowledged operation, without compression (TS 44.065 §6.7, §7.2).
import { octets, Reader } from "../../../gsm/coding/reader.ts";

const [FIRST, UNITDATA, MORE] = [0x40, 0x20, 0x10];
const NO_COMPRESSION = 0;
const PACKET_NUMBERS = 4096;
const SEGMENT_NUMBERS = 16;

export function nsapiOf(pdu: Buffer): number {
  return (pdu[0] ?? 0) & 0x0f;
}

/** One NSAPI: it cuts packets to the length that LLC takes, and puts them together again. */
export class Sndcp {
  readonly #nsapi: number;
  readonly #longest: number;
  #sent = 0;
  #partial = { number: -1, count: Infinity, segments: new Map<number, Buffer>() };

  constructor(nsapi: number, longest: number) {
    this.#nsapi = nsapi;
    this.#longest = longest;
  }

  /** A packet that needs more segments than can be numbered gives none. */
  segment(packet: Buffer): Buffer[] {
    const number = this.#sent++ % PACKET_NUMBERS;
    const pdus: Buffer[] = [];
    for (let rest = packet; rest.length > 0;) {
      const isFirst = pdus.length === 0;
      const data = rest.subarray(0, this.#longest - (isFirst ? 4 : 3));
      rest = rest.subarray(data.length);
      const flags = UNITDATA | (rest.length > 0 ? MORE : 0) | this.#nsapi;
      const header = isFirst ? [flags | FIRST, NO_COMPRESSION] : [flags];
      pdus.push(
        octets(...header, ((pdus.length << 4) | (number >> 8)) & 0xff, number & 0xff, data),
      );
    }
    return pdus.length <= SEGMENT_NUMBERS ? pdus : [];
  }

  /** Returns the packet that this completes. One with a segment missing is lost. */
  reassemble(pdu: Buffer): Buffer | undefined {
    const body = new Reader(pdu);
    const flags = body.byte();
    if (!(flags & UNITDATA) || (flags & FIRST && body.byte() !== NO_COMPRESSION)) return undefined;
    const numbers = body.bytes(2).readUInt16BE();
    const [segment, number] = [numbers >> 12, numbers % PACKET_NUMBERS];
    if (this.#partial.number !== number)
      this.#partial = { number, count: Infinity, segments: new Map() };
    const partial = this.#partial;
    partial.segments.set(segment, body.rest());
    if (!(flags & MORE)) partial.count = segment + 1;
    if (partial.segments.size < partial.count) return undefined;
    const segments = Array.from({ length: partial.count }, (_, index) =>
      partial.segments.get(index),
    );
    partial.number = -1;
    return segments.every((each) => each !== undefined) ? Buffer.concat(segments) : undefined;
  }
}
