// The coding of control channels (TS 45.003 §4).
import { type Bits, distance, join, pack, unpack } from "./bits.ts";
import { ConvolutionalCode, G0, G1 } from "./convolutional.ts";
import { CyclicCode } from "./parity.ts";

/** Data with its parity bits, under the half-rate code that all control channels share. */
class ProtectedBlock {
  readonly #dataBits: number;
  readonly #check: CyclicCode;
  readonly #code: ConvolutionalCode;

  constructor(dataBits: number, check: CyclicCode) {
    this.#dataBits = dataBits;
    this.#check = check;
    this.#code = new ConvolutionalCode({
      inputBits: dataBits + check.length,
      generators: [G0, G1],
    });
  }

  /** `colour` is added to the parity bits. */
  encode(data: Bits, colour?: Bits): Bits {
    const parity = this.#check.parity(data).map((bit, k) => bit ^ (colour?.[k] ?? 0));
    return this.#code.encode(join(data, parity));
  }

  decode(coded: Bits): Bits | undefined {
    const input = this.#code.decode(coded);
    if (!input) return undefined;
    const data = input.subarray(0, this.#dataBits);
    return distance(this.#check.parity(data), input.subarray(data.length)) === 0 ? data : undefined;
  }
}

const CONTROL = new ProtectedBlock(184, new CyclicCode(40, 26, 23, 17, 3, 0));
const ACCESS = new ProtectedBlock(8, new CyclicCode(6, 5, 3, 2, 1, 0));
const SYNCHRONISATION = new ProtectedBlock(25, new CyclicCode(10, 8, 6, 5, 4, 2, 0));

/** The 23 octets of a BCCH, CCCH, SDCCH, SACCH or FACCH block, as 456 bits. */
export function encodeControlBlock(block: Buffer): Bits {
  return CONTROL.encode(unpack(block, "lowest-first"));
}

export function decodeControlBlock(coded: Bits): Buffer | undefined {
  const data = CONTROL.decode(coded);
  return data && pack(data, "lowest-first");
}

/** The 36 bits of an access burst, which only a cell with this BSIC accepts. */
export function encodeAccess(accessByte: number, bsic: number): Bits {
  const colour = unpack(Buffer.of(bsic), "highest-first").subarray(2);
  return ACCESS.encode(unpack(Buffer.of(accessByte), "lowest-first"), colour);
}

/** The BSIC in the 78 bits of a synchronisation burst (TS 44.018 §9.1.30). */
export function decodeBsic(coded: Bits): number | undefined {
  const data = SYNCHRONISATION.decode(coded);
  return data && pack(data, "lowest-first").readUInt8() >> 2;
}
