// The phone has no microphone. Its frames are well-formed, and their speech bits hold a mark, the
// speaker's IMSI, the frame's number, and then bits that follow from those. So a listener can
// check every bit.
import { createHash } from "node:crypto";
import { octets } from "../../../gsm/coding/reader.ts";
import { isSoftened, SILENCE, withFirstAmplitudes } from "./concealment.ts";

const MARK = Buffer.from("GL");
const IMSI_BYTES = 8;
const NUMBER_AT = MARK.length + IMSI_BYTES;
/** Frame numbers come round after this many. */
export const NUMBERS = 2 ** 16;

export interface SpeechFormat {
  /** The part of the RTP payload that the network may change. */
  envelope: number[];
  /** What must arrive as it was sent: this, and then the speech bits. */
  header: number[];
  bits: number;
}

export const SPEECH_FORMATS = {
  fr: { envelope: [], header: [0xd0], bits: 256 },
  efr: { envelope: [], header: [0xc0], bits: 240 },
  // As in RFC 5993, the only form that osmo-bts 1.5 sends on.
  hr: { envelope: [0], header: [], bits: 112 },
} satisfies Record<string, SpeechFormat>;

/** 5.9 kbit/s, which nearly every codec set has at both rates. */
export const USUAL_AMR_MODE = 2;

/** By frame type: octet-aligned, with no mode request. Below 5.9 kbit/s the mark would not fit. */
export const AMR_FORMATS = new Map<number, SpeechFormat>(
  [118, 134, 148, 159, 204, 244].map((bits, index) => [
    index + 2,
    { envelope: [0xf0], header: [((index + 2) << 3) | 0x04], bits },
  ]),
);

export interface Utterance {
  imsi: string;
  number: number;
}

/** The bytes by which a phone's speech is known, in a capture too. */
export function speechMark(imsi: string): Buffer {
  return octets(MARK, Buffer.from(imsi.padEnd(2 * IMSI_BYTES, "f"), "hex"));
}

export function encodeSpeech(format: SpeechFormat, utterance: Utterance): Buffer {
  return octets(...format.envelope, ...format.header, speechBits(format, utterance));
}

/** "blank" is what a base station sends in place of a frame that it did not get. */
export function decodeSpeech(format: SpeechFormat, frame: Buffer): Utterance | "blank" | "damaged" {
  const length = Math.ceil(format.bits / 8);
  if (frame.length < format.header.length + length) return "damaged";
  const bits = frame.subarray(-length);
  if (bits.every((byte) => byte === 0)) return "blank";
  const utterance = utteranceIn(bits);
  const expected = octets(...format.header, speechBits(format, utterance));
  if (frame.subarray(-expected.length).equals(expected)) return utterance;
  return format === SPEECH_FORMATS.fr && isConcealment(frame) ? "blank" : "damaged";
}

function utteranceIn(bits: Buffer): Utterance {
  const imsi = bits.toString("hex", MARK.length, NUMBER_AT).replace(/f+$/, "");
  return { imsi, number: bits.readUInt16BE(NUMBER_AT) };
}

/** The listener may have missed the original, and softening has changed eight bits of its IMSI. */
function isConcealment(frame: Buffer): boolean {
  const { fr } = SPEECH_FORMATS;
  if (frame.length !== SILENCE.length) return false;
  if (frame.equals(SILENCE)) return true;
  return withFirstAmplitudes(frame).some((guess) => {
    const utterance = utteranceIn(guess.subarray(fr.header.length));
    return /^\d+$/.test(utterance.imsi) && isSoftened(encodeSpeech(fr, utterance), frame);
  });
}

function speechBits({ bits }: SpeechFormat, { imsi, number }: Utterance): Buffer {
  const start = octets(speechMark(imsi), (number >> 8) & 0xff, number & 0xff);
  const filled = octets(start, createHash("sha256").update(start).digest());
  const last = Math.ceil(bits / 8) - 1;
  filled[last] = filled.readUInt8(last) & (0xff << (-bits & 7));
  return filled.subarray(0, last + 1);
}
