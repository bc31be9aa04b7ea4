// The phone has no microphone. Its frames are well-formed, and their speech bits hold a mark, the
// speaker's IMSI, the frame's number, and then bits that follow from those. So a listener can
// check every bit.
import { createHash } from "node:crypto";
import { octets } from "../../coding/reader.ts";

const MARK = Buffer.from("GL");
const IMSI_BYTES = 8;
const NUMBER_AT = MARK.length + IMSI_BYTES;
/** Frame numbers come round after this many. */
export const NUMBERS = 2 ** 16;

export interface SpeechFormat {
  /** GSMTAP's codec byte, and the part of the RTP payload that the network may change. */
  envelope: number[];
  /** What must arrive as it was sent: this, and then the speech bits. */
  header: number[];
  bits: number;
}

export const SPEECH_FORMATS = {
  fr: { envelope: [0], header: [0xd0], bits: 256 },
  efr: { envelope: [1], header: [0xc0], bits: 240 },
  // Octet-aligned, at 5.9 kbit/s, with no mode request.
  amr: { envelope: [2, 0xf0], header: [0x14], bits: 118 },
  // As in RFC 5993, the only form that osmo-bts 1.5 sends on.
  hr: { envelope: [3, 0], header: [], bits: 112 },
} satisfies Record<string, SpeechFormat>;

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

/** A base station sends a frame without speech bits in place of one that it did not get. */
export function decodeSpeech(format: SpeechFormat, frame: Buffer): Utterance | "blank" | "damaged" {
  const length = Math.ceil(format.bits / 8);
  if (frame.length < format.header.length + length) return "damaged";
  const bits = frame.subarray(-length);
  if (bits.every((byte) => byte === 0)) return "blank";
  const imsi = bits.toString("hex", MARK.length, NUMBER_AT).replace(/f+$/, "");
  const utterance = { imsi, number: bits.readUInt16BE(NUMBER_AT) };
  const expected = octets(...format.header, speechBits(format, utterance));
  return frame.subarray(-expected.length).equals(expected) ? utterance : "damaged";
}

function speechBits({ bits }: SpeechFormat, { imsi, number }: Utterance): Buffer {
  const start = octets(speechMark(imsi), (number >> 8) & 0xff, number & 0xff);
  const filled = octets(start, createHash("sha256").update(start).digest());
  const last = Math.ceil(bits / 8) - 1;
  filled[last] = filled.readUInt8(last) & (0xff << (-bits & 7));
  return filled.subarray(0, last + 1);
}
