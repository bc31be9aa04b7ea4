// The layout of GMSK bursts (TS 45.002 §5.2).
import { type Bits, bitsOf, distance, join } from "./bits.ts";

export const BURST_BITS = 148;

const TAIL = 3;
/** Where the training sequence of a normal burst begins and ends. */
const MIDAMBLE = { start: 61, end: 87 };
const TRAINING_SEQUENCES = [
  "00100101110000100010010111",
  "00101101110111100010110111",
  "01000011101110100100001110",
  "01000111101101000100011110",
  "00011010111001000001101011",
  "01001110101100000100111010",
  "10100111110110001010011111",
  "11101111000100101110111100",
].map(bitsOf);
const ACCESS_PREAMBLE = bitsOf("00111010" + "01001011011111111001100110101010001111000");

export function normalBurst(payload: Bits, trainingSequence: number): Bits {
  const burst = new Uint8Array(BURST_BITS);
  const half = MIDAMBLE.start - TAIL;
  burst.set(payload.subarray(0, half), TAIL);
  burst.set(TRAINING_SEQUENCES[trainingSequence] ?? [], MIDAMBLE.start);
  burst.set(payload.subarray(half), MIDAMBLE.end);
  return burst;
}

/** A receiver finds nothing in a dummy burst, or in one with another training sequence. */
export function payloadOf(burst: Bits, trainingSequence: number): Bits | undefined {
  const expected = TRAINING_SEQUENCES[trainingSequence];
  if (!expected || distance(expected, burst.subarray(MIDAMBLE.start)) > 0) return undefined;
  return join(burst.subarray(TAIL, MIDAMBLE.start), burst.subarray(MIDAMBLE.end, -TAIL));
}

/** Zeros stand for its long guard period. */
export function accessBurst(coded: Bits): Bits {
  const burst = new Uint8Array(BURST_BITS);
  burst.set(join(ACCESS_PREAMBLE, coded));
  return burst;
}

export function synchronisationBitsOf(burst: Bits): Bits {
  return join(burst.subarray(TAIL, 42), burst.subarray(106, -TAIL));
}
