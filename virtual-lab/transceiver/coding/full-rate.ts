// TCH/FS and TCH/EFS (TS 45.003 §3.1), from and to the payloads of RFC 3551 §4.5.8 and §4.5.9.
import { type Bits, bitsOf, distance, gather, join, pack, scatter, table, unpack } from "./bits.ts";
import { ConvolutionalCode, G0, G1 } from "./convolutional.ts";
import { CyclicCode } from "./parity.ts";
import { type SpeechCodec, type SpeechFrameOptions, spoiltIf } from "./speech-codec.ts";

const FRAME_BITS = 260;
const CLASS_1A = 50;
const CLASS_1 = 182;
/** Half-rate speech has the same. */
export const SPEECH_CHECK = new CyclicCode(3, 1, 0);
const CODE = new ConvolutionalCode({ inputBits: CLASS_1 + 3, generators: [G0, G1] });
/** The coder takes the even bits of class 1, the parity bits, and then the odd bits backwards. */
const CODING_ORDER = table("0..180/2 182..184 181..1/2");

// All tables count bits from 0.
/** Table 2: the speech coder's bits, most important first. */
const FR_IMPORTANCE = table(`
  0 47..215/56 1 6 12 2 7 13 17 36..204/56 48..216/56 8 22 26 37..205/56 38..206/56 39..207/56
  40..208/56 49..217/56 3 18 30 41..209/56 23 27 43..211/56 42..210/56 45..213/56 4 9 14 33 19 24
  31 44..212/56 50..218/56 53..89/3 109..145/3 165..201/3 221..257/3 46..214/56 51..219/56
  54..90/3 110..146/3 166..202/3 222..258/3 5 10 15 28 32 34 35 16 20 21 25 52..220/56 55..91/3
  111..147/3 167..203/3 223..259/3 11 29`);

/** §3.1.1.2: four bits are sent three times each. From 244 on come those of the CRC. */
const EFR_REPETITION = table(
  "0..70 69 69 71..120 119 119 121..173 172 172 174..223 222 222 224..251",
);
/** Table 5: what the CRC covers. */
const EFR_PROTECTED = table(`
  38..43 47 86 44 1 2 7 9 17 18 23 45 46 141..146 91 92 194 195 97 136 147 93 196 148 149 94 197 3
  4 10 11 15 8 5 6 12 16 19 95 198 0 13 14 20 24 25 27 150 200 189 239 87 137 190 240`);
/** Table 6. */
const EFR_IMPORTANCE = table(`
  38..43 145..150 93 94 200 201 47 88 99 140 44 151 95 202 1 2 7 9 17 18 23 45 46 152 153 96 203 3
  4 10 11 15 8 5 6 12 16 19 97 204 0 13 14 20 24 25 27 154 206 195 247 89 141 196 248 252..259 48
  100 155 207 21 22 26 28 51..67/4 103..119/4 158..174/4 210..226/4 90 142 197 249 49 101 156 208
  29..35 98 205 52..68/4 104..120/4 159..175/4 211..227/4 53..65/4 105..117/4 160..172/4 212 220
  224 91 143 198 250 50 102 157 209 92 144 199 251 54..66/4 106..118/4 161..173/4 213 221 225 36
  37 69 71 72 121 123 124 176 178 179 228 230 231 216 217 70 122 177 229 73..85/3 125..137/3
  180..192/3 232..244/3 74..86/3 126..138/3 181..193/3 233..245/3 75..87/3 127..139/3 182..194/3
  234..246/3`);
const EFR_ORDER = EFR_IMPORTANCE.map((place) => EFR_REPETITION[place] ?? 0);
const EFR_BITS = 244;
const EFR_CHECK = new CyclicCode(8, 4, 3, 2, 0);

const FR_SIGNATURE = bitsOf("1101");
const EFR_SIGNATURE = bitsOf("1100");

export const FULL_RATE_SPEECH: SpeechCodec = {
  encode(payload, options) {
    const speech = speechBitsOf(payload, FR_SIGNATURE, FRAME_BITS);
    return speech && protect(gather(speech, FR_IMPORTANCE), options);
  },
  decode(coded) {
    const frame = recover(coded);
    const speech = frame && scatter(frame, FR_IMPORTANCE, new Uint8Array(FRAME_BITS));
    return speech && pack(join(FR_SIGNATURE, speech), "highest-first");
  },
};

export const ENHANCED_FULL_RATE_SPEECH: SpeechCodec = {
  encode(payload, options) {
    const speech = speechBitsOf(payload, EFR_SIGNATURE, EFR_BITS);
    return speech && protect(gather(join(speech, efrCheckOf(speech)), EFR_ORDER), options);
  },
  decode(coded) {
    const frame = recover(coded);
    if (!frame) return undefined;
    const checked = scatter(frame, EFR_ORDER, new Uint8Array(EFR_BITS + EFR_CHECK.length));
    const speech = checked.subarray(0, EFR_BITS);
    if (distance(efrCheckOf(speech), checked.subarray(EFR_BITS)) > 0) return undefined;
    return pack(join(EFR_SIGNATURE, speech), "highest-first");
  },
};

function efrCheckOf(speech: Bits): Bits {
  return EFR_CHECK.remainder(gather(speech, EFR_PROTECTED));
}

function speechBitsOf(payload: Buffer, signature: Bits, length: number): Bits | undefined {
  const bits = unpack(payload, "highest-first");
  const fits = bits.length === signature.length + length && distance(signature, bits) === 0;
  return fits ? bits.subarray(signature.length) : undefined;
}

function protect(frame: Bits, options: SpeechFrameOptions): Bits {
  const parity = spoiltIf(options, SPEECH_CHECK.parity(frame.subarray(0, CLASS_1A)));
  const input = gather(join(frame.subarray(0, CLASS_1), parity), CODING_ORDER);
  return join(CODE.encode(input), frame.subarray(CLASS_1));
}

function recover(coded: Bits): Bits | undefined {
  const input = CODE.decode(coded.subarray(0, CODE.codedBits));
  if (!input) return undefined;
  const checked = scatter(input, CODING_ORDER, new Uint8Array(input.length));
  const parity = SPEECH_CHECK.parity(checked.subarray(0, CLASS_1A));
  if (distance(parity, checked.subarray(CLASS_1)) > 0) return undefined;
  return join(checked.subarray(0, CLASS_1), coded.subarray(CODE.codedBits));
}
