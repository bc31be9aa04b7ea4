// Digit strings, mobile identities and location areas (TS 24.008 §10.5.1, §10.5.4.7).
import { MalformedMessage, octets } from "./reader.ts";

const BCD = "0123456789*#abc";
const FILLER = 0xf;
const INTERNATIONAL = 0x91;
const UNKNOWN_NUMBER_TYPE = 0x81;

export const IDENTITY = { imsi: 1, imei: 2, imeisv: 3, tmsi: 4 } as const;

export function encodeDigits(digits: string): Buffer {
  const nibbles = Array.from(digits, (digit) => BCD.indexOf(digit));
  return Buffer.from(
    Array.from(
      { length: Math.ceil(nibbles.length / 2) },
      (_, index) => (nibbles[2 * index] ?? FILLER) | ((nibbles[2 * index + 1] ?? FILLER) << 4),
    ),
  );
}

export function decodeDigits(bytes: Buffer): string {
  return [...bytes].map((byte) => (BCD[byte & 0x0f] ?? "") + (BCD[byte >> 4] ?? "")).join("");
}

/** A called party's number; a leading + makes it international. */
export function encodeNumber(number: string): Buffer {
  const type = number.startsWith("+") ? INTERNATIONAL : UNKNOWN_NUMBER_TYPE;
  return octets(type, encodeDigits(number.replace("+", "")));
}

/** A calling party's number, which may have a presentation octet after the type. */
export function decodeNumber(element: Buffer): string {
  const type = element[0] ?? UNKNOWN_NUMBER_TYPE;
  const digits = decodeDigits(element.subarray(type & 0x80 ? 1 : 2));
  return (type | 0x80) === INTERNATIONAL ? `+${digits}` : digits;
}

export function digitIdentity(type: number, digits: string): Buffer {
  const odd = digits.length % 2;
  return octets((Number(digits[0]) << 4) | (odd << 3) | type, encodeDigits(digits.slice(1)));
}

export function tmsiIdentity(tmsi: Buffer): Buffer {
  return octets((FILLER << 4) | IDENTITY.tmsi, tmsi);
}

export function isTmsi(identity: Buffer): boolean {
  return identity.length === 5 && (identity.readUInt8() & 0x07) === IDENTITY.tmsi;
}

export const LOCATION_AREA_BYTES = 5;

/** `plmn` is the MCC followed by the two or three digits of the MNC. */
export function decodeLocationArea(lai: Buffer): { plmn: string; lac: number } {
  const [mcc1, mcc2, mcc3, mnc3, mnc1, mnc2] = Buffer.from(lai.subarray(0, 3))
    .toString("hex")
    .replace(/(.)(.)/g, "$2$1");
  const plmn = [mcc1, mcc2, mcc3, mnc1, mnc2, mnc3 === "f" ? "" : mnc3].join("");
  if (lai.length < LOCATION_AREA_BYTES || !/^\d{5,6}$/.test(plmn)) {
    throw new MalformedMessage("not a location area");
  }
  return { plmn, lac: lai.readUInt16BE(3) };
}

export function encodeLocationArea({ plmn, lac }: { plmn: string; lac: number }): Buffer {
  const digits = `${plmn.slice(0, 3)}${plmn[5] ?? "f"}${plmn.slice(3, 5)}`;
  return octets(Buffer.from(digits.replace(/(.)(.)/g, "$2$1"), "hex"), lac >> 8, lac & 0xff);
}

/** Such as `IMSI 901700000000001` or `TMSI 0badcafe`. */
export function describeIdentity(identity: Buffer | undefined): string | undefined {
  const type = (identity?.[0] ?? 0) & 7;
  if (!identity || type === 0) return undefined;
  if (type === IDENTITY.tmsi) return `TMSI ${identity.toString("hex", 1)}`;
  return `${type === IDENTITY.imsi ? "IMSI" : "IMEI"} ${decodeDigits(identity).slice(1)}`;
}
