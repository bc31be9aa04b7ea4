// TCH/HS (TS 45.003 §3.2), from and to the payload of RFC 5993.
import { distance, gather, join, pack, scatter, table, unpack } from "./bits.ts";
import { ConvolutionalCode, G4, G5, G6 } from "./convolutional.ts";
import { SPEECH_CHECK } from "./full-rate.ts";
import { type SpeechCodec, spoiltIf } from "./speech-codec.ts";

/** The table of contents for one frame of good speech. */
const HEADER = Buffer.of(0);
const FRAME_BITS = 112;
const CLASS_1 = 95;
const FIRST_CHECKED = 73;
/** Where the two bits of the MODE parameter lie: in the coder's order, and in both orders below. */
const MODE = { asCoded: 34, byImportance: 93 };
/** Only the parity bits get all three outputs. */
const CODE = new ConvolutionalCode({
  inputBits: CLASS_1 + SPEECH_CHECK.length,
  generators: [G4, G5, G6],
  punctured: table("1..283/3 295..310/3"),
});

/** Table 3a. */
const UNVOICED = table(`
  3 25 52..109/19 15 19..23 26..31 61..68 74..84 32 4 33 60..55 49..36 111..54/19 24 110..53/19
  14..10 108..51/19 16..18 107..50/19 9..6 2 5 1 0 35 34 106..93 87..85`);
/** Table 3b. */
const VOICED = table(`
  13 14 18..20 53..107/18 54..108/18 55..109/18 44..52 62..65 68..70 80 66 67 56..110/18
  57..111/18 33 24 32 97 31 23 96 79 61 43 95 78 60 42 30..28 22 27 26 21 4 25 15 94 77 59 41 3 76
  58 40 39 17 16 12..9 2 38..36 8..5 1 0 35 34 106..98 88..81`);

export const HALF_RATE_SPEECH: SpeechCodec = {
  encode(payload, options) {
    const speech = unpack(payload.subarray(HEADER.length), "highest-first");
    if (speech.length !== FRAME_BITS) return undefined;
    const frame = gather(speech, orderFor(speech, MODE.asCoded));
    const parity = spoiltIf(options, SPEECH_CHECK.parity(frame.subarray(FIRST_CHECKED, CLASS_1)));
    return join(CODE.encode(join(frame.subarray(0, CLASS_1), parity)), frame.subarray(CLASS_1));
  },
  decode(coded) {
    const input = CODE.decode(coded.subarray(0, CODE.codedBits));
    if (!input) return undefined;
    const parity = SPEECH_CHECK.parity(input.subarray(FIRST_CHECKED, CLASS_1));
    if (distance(parity, input.subarray(CLASS_1)) > 0) return undefined;
    const frame = join(input.subarray(0, CLASS_1), coded.subarray(CODE.codedBits));
    const speech = scatter(frame, orderFor(frame, MODE.byImportance), new Uint8Array(FRAME_BITS));
    return Buffer.concat([HEADER, pack(speech, "highest-first")]);
  },
};

function orderFor(bits: Uint8Array, modeAt: number): number[] {
  return bits[modeAt] || bits[modeAt + 1] ? VOICED : UNVOICED;
}
