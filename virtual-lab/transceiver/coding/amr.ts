// AMR speech frames (TS 45.003 §3.9.4, §3.10.7), from and to octet-aligned payloads of RFC 4867.
import { type AmrMode, FULL_RATE_MODES, HALF_RATE_MODES } from "./amr-modes.ts";
import { type Bits, bitsOf, distance, join, pack, table, unpack } from "./bits.ts";
import { ConvolutionalCode } from "./convolutional.ts";
import { CyclicCode } from "./parity.ts";
import { type SpeechCodec, type SpeechFrameOptions, spoiltIf } from "./speech-codec.ts";

const CHECK = new CyclicCode(6, 5, 3, 2, 1, 0);
const HEADER_BYTES = 2;
const NO_MODE_REQUEST = 0xf0;
const GOOD_FRAME = 0x04;

/** `inBand` has the words for the first to the fourth mode of the active set. */
const RATES = {
  full: { modes: FULL_RATE_MODES, inBand: ["00000000", "01011101", "10111010", "11100111"] },
  half: { modes: HALF_RATE_MODES, inBand: ["0000", "1001", "1110", "0111"] },
};

/** One call's AMR. It remembers the mode that it hears, which only every other frame names. */
export class AmrSpeech implements SpeechCodec {
  readonly #active: { frameType: number; inBand: Bits; code: ModeCode }[];
  #heard;

  /** `frameTypes` is the active codec set, in rising order. */
  constructor(rate: keyof typeof RATES, frameTypes: readonly number[]) {
    const { modes, inBand } = RATES[rate];
    this.#active = frameTypes.flatMap((frameType, index) => {
      const [mode, word] = [modes[frameType], inBand[index]];
      return mode && word ? { frameType, inBand: bitsOf(word), code: new ModeCode(mode) } : [];
    });
    this.#heard = this.#active[0];
  }

  /** Where a frame asks for a mode, it asks for its own. */
  encode(payload: Buffer, options: SpeechFrameOptions): Bits | undefined {
    const frameType = ((payload[1] ?? 0xff) >> 3) & 0x0f;
    const mode = this.#active.find((active) => active.frameType === frameType);
    const coded = mode?.code.encode(payload.subarray(HEADER_BYTES), options);
    return mode && coded && join(mode.inBand, coded);
  }

  decode(coded: Bits, { indicatesMode }: SpeechFrameOptions): Buffer | undefined {
    const named = this.#active.find(({ inBand }) => distance(inBand, coded) === 0);
    if (indicatesMode && named) this.#heard = named;
    if (!this.#heard) return undefined;
    const { frameType, inBand, code } = this.#heard;
    const speech = code.decode(coded.subarray(inBand.length));
    const header = Buffer.of(NO_MODE_REQUEST, (frameType << 3) | GOOD_FRAME);
    return speech && Buffer.concat([header, speech]);
  }
}

class ModeCode {
  readonly #mode: AmrMode;
  readonly #class1: number;
  readonly #code: ConvolutionalCode;

  constructor(mode: AmrMode) {
    this.#mode = mode;
    this.#class1 = mode.speechBits - (mode.class2 ?? 0);
    const inputBits = this.#class1 + CHECK.length;
    this.#code = new ConvolutionalCode({ ...mode, inputBits, punctured: table(mode.punctured) });
  }

  encode(octets: Buffer, options: SpeechFrameOptions): Bits | undefined {
    const { speechBits, class1a } = this.#mode;
    if (octets.length !== Math.ceil(speechBits / 8)) return undefined;
    const speech = unpack(octets, "highest-first");
    const checked = speech.subarray(0, class1a);
    const parity = spoiltIf(options, CHECK.parity(checked));
    const coded = this.#code.encode(join(checked, parity, speech.subarray(class1a, this.#class1)));
    return join(coded, speech.subarray(this.#class1, speechBits));
  }

  decode(coded: Bits): Buffer | undefined {
    const { class1a } = this.#mode;
    const { codedBits } = this.#code;
    const input = this.#code.decode(coded.subarray(0, codedBits));
    if (!input) return undefined;
    const checked = input.subarray(0, class1a);
    if (distance(CHECK.parity(checked), input.subarray(class1a)) > 0) return undefined;
    const rest = join(input.subarray(class1a + CHECK.length), coded.subarray(codedBits));
    return pack(join(checked, rest), "highest-first");
  }
}
