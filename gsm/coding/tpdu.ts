// SMS-SUBMIT and SMS-DELIVER (TS 23.040 §9.2.2).
import { toUnicode } from "./default-alphabet.ts";
import { decodeNumber, encodeDigits, encodeNumber } from "./identities.ts";
import { octets, Reader } from "./reader.ts";
import { packSeptets, unpackSeptets } from "./septets.ts";

const TYPE = { deliver: 0, submit: 1, mask: 3 };
const NO_MORE_MESSAGES = 0x04;
const HAS_HEADER = 0x40;
/** By the format of the validity period. */
const VALIDITY_BYTES = [0, 7, 1, 7];
const TIME_STAMP_BYTES = 7;
const ALPHANUMERIC = { mask: 0x70, value: 0x50 };
export const ALPHABET = { septets: 0x00, octets: 0x04, ucs2: 0x08 } as const;

export interface ShortMessage {
  /** To whom an SMS-SUBMIT goes, or from whom an SMS-DELIVER comes. */
  address: string;
  protocol: number;
  coding: number;
  hasHeader: boolean;
  /** The header, and then the text. In the default alphabet, that has an octet for each septet. */
  userData: Buffer;
}

/** Of a data coding scheme (TS 23.038 §4). */
export function alphabetOf(coding: number): number {
  if (coding < 0x80) return coding & 0x0c;
  if (coding >= 0xf0) return coding & ALPHABET.octets;
  return coding >= 0xe0 ? ALPHABET.ucs2 : ALPHABET.septets;
}

export function encodeSubmit(message: ShortMessage, reference: number): Buffer {
  const first = TYPE.submit | (message.hasHeader ? HAS_HEADER : 0);
  return octets(first, reference, encodeStart(message), encodeUserData(message));
}

export function encodeDeliver(message: ShortMessage, sentAt: Date, hasMore = false): Buffer {
  const first =
    TYPE.deliver | (hasMore ? 0 : NO_MORE_MESSAGES) | (message.hasHeader ? HAS_HEADER : 0);
  const utc = sentAt.toISOString().replace(/\D/g, "").slice(2, 14);
  return octets(first, encodeStart(message), encodeDigits(`${utc}00`), encodeUserData(message));
}

/** Any other TPDU gives `undefined`. */
export function decodeTpdu(tpdu: Buffer, kind: "submit" | "deliver"): ShortMessage | undefined {
  const reader = new Reader(tpdu);
  const first = reader.byte();
  if ((first & TYPE.mask) !== TYPE[kind]) return undefined;
  if (kind === "submit") reader.byte();
  const address = readAddress(reader);
  const [protocol, coding] = [reader.byte(), reader.byte()];
  reader.bytes(kind === "submit" ? (VALIDITY_BYTES[(first >> 3) & 3] ?? 0) : TIME_STAMP_BYTES);
  const [length, hasHeader] = [reader.byte(), (first & HAS_HEADER) !== 0];
  const start = { address, protocol, coding, hasHeader };
  if (alphabetOf(coding) !== ALPHABET.septets) return { ...start, userData: reader.bytes(length) };
  const packed = reader.bytes(Math.ceil((7 * length) / 8));
  const header = headerOf(packed, hasHeader);
  const text = septetsIn(packed, length).slice(septetsFor(header));
  return { ...start, userData: octets(header, Buffer.from(text, "latin1")) };
}

/** §9.1.2.5 */
function readAddress(reader: Reader): string {
  const digits = reader.byte();
  const value = reader.bytes(1 + Math.ceil(digits / 2));
  if ((value.readUInt8() & ALPHANUMERIC.mask) !== ALPHANUMERIC.value) return decodeNumber(value);
  return toUnicode(septetsIn(value.subarray(1), Math.floor((4 * digits) / 7)));
}

function encodeStart({ address, protocol, coding }: ShortMessage): Buffer {
  return octets(address.replace("+", "").length, encodeNumber(address), protocol, coding);
}

/** A text of septets begins at the first boundary of a septet after the header (§9.2.3.24). */
function encodeUserData({ coding, hasHeader, userData }: ShortMessage): Buffer {
  if (alphabetOf(coding) !== ALPHABET.septets) return octets(userData.length, userData);
  const header = headerOf(userData, hasHeader);
  const septets = "\0".repeat(septetsFor(header)) + userData.toString("latin1", header.length);
  return octets(septets.length, header, packSeptets(septets).subarray(header.length));
}

function headerOf(userData: Buffer, hasHeader: boolean): Buffer {
  return userData.subarray(0, hasHeader ? 1 + (userData[0] ?? 0) : 0);
}

function septetsFor(header: Buffer): number {
  return Math.ceil((8 * header.length) / 7);
}

/** Here the count is known, so a carriage return at the end is no padding. */
function septetsIn(packed: Buffer, count: number): string {
  return unpackSeptets(packed).padEnd(count, "\r").slice(0, count);
}
