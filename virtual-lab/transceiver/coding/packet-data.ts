// The coding schemes CS-1 to CS-4 of a PDTCH (TS 45.003 §5.1.1 to §5.1.4).
import { BLOCK_BYTES } from "../../air/packet-timeslot.ts";
import { type Bits, bitsOf, distance, gather, join, pack, scatter, table, unpack } from "./bits.ts";
import { ConvolutionalCode, G0, G1 } from "./convolutional.ts";
import { HALF_BITS, PAYLOAD_BITS, RECTANGULAR } from "./interleaving.ts";
import { CyclicCode } from "./parity.ts";
import { decodeControlBlock, encodeControlBlock } from "./signalling.ts";

const USF_BITS = 3;
const CHECK = new CyclicCode(16, 12, 5, 0);
/** By the first three bits of a block, of which the first is the highest here. */
const USF_CODES = "000000 001011 010110 011101 100101 101110 110011 111000".split(" ").map(bitsOf);
/** CS-4 has no convolutional code, but begins as the others do after theirs. */
const USF_CODER = new ConvolutionalCode({ inputBits: 6, generators: [G0, G1] });
const LONG_USF_CODES = USF_CODES.map((code) => USF_CODER.encode(code).subarray(0, 12));
const FLAG_PLACES = [0, 1, 2, 3].flatMap((burst) =>
  [0, 1].map((flag) => burst * PAYLOAD_BITS + HALF_BITS + flag),
);

interface Scheme {
  /** The stealing flags of its four bursts. */
  flags: Bits;
  encode(block: Buffer): Bits;
  decode(coded: Bits): Buffer | undefined;
}

const SCHEMES: Scheme[] = [
  { flags: bitsOf("11111111"), encode: encodeControlBlock, decode: decodeControlBlock },
  scheme(
    "11001000",
    271,
    table("3..146").flatMap((j) => (j % 12 === 9 ? [] : 3 + 4 * j)),
  ),
  scheme(
    "00100001",
    315,
    table("2..111").flatMap((j) => [3 + 6 * j, 5 + 6 * j]),
  ),
  scheme("00010110", 431),
];

/** The payloads of its four bursts. The block's length says which scheme it has. */
export function encodeRadioBlock(block: Buffer): Bits {
  const chosen = SCHEMES[BLOCK_BYTES.findIndex((bytes) => bytes === block.length)];
  if (!chosen) throw new RangeError(`no coding scheme has ${block.length} octets`);
  const payloads = new Uint8Array(4 * PAYLOAD_BITS);
  RECTANGULAR.spread(chosen.encode(block), false, payloads);
  return scatter(chosen.flags, FLAG_PLACES, payloads);
}

export function decodeRadioBlock(payloads: Bits): Buffer | undefined {
  const flags = SCHEMES.map((each) => each.flags);
  return SCHEMES[nearest(flags, gather(payloads, FLAG_PLACES))]?.decode(
    RECTANGULAR.collect(payloads),
  );
}

function scheme(flags: string, dataBits: number, punctured?: number[]): Scheme {
  const usfCodes = punctured ? USF_CODES : LONG_USF_CODES;
  const usfBits = usfCodes[0]?.length ?? 0;
  const inputBits = usfBits + dataBits - USF_BITS + CHECK.length;
  const code = punctured && new ConvolutionalCode({ inputBits, generators: [G0, G1], punctured });
  return {
    flags: bitsOf(flags),
    encode(block) {
      const data = unpack(block, "lowest-first").subarray(0, dataBits);
      const usf = usfCodes[parseInt(data.subarray(0, USF_BITS).join(""), 2)] ?? data;
      const input = join(usf, data.subarray(USF_BITS), CHECK.parity(data));
      return code ? code.encode(input) : input;
    },
    decode(coded) {
      const input = code ? code.decode(coded) : coded;
      if (!input) return undefined;
      const usf = bitsOf(nearest(usfCodes, input).toString(2).padStart(USF_BITS, "0"));
      const data = join(usf, input.subarray(usfBits, -CHECK.length));
      const isWhole = distance(CHECK.parity(data), input.subarray(-CHECK.length)) === 0;
      return isWhole ? pack(data, "lowest-first") : undefined;
    },
  };
}

/** Which of the words the bits most likely begin with. */
function nearest(words: Bits[], bits: Bits): number {
  const distances = words.map((word) => distance(word, bits));
  return distances.indexOf(Math.min(...distances));
}
