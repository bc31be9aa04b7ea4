// What a network offers to outsiders: SMPP (SMPP 3.4 §3.2) and CBSP (TS 48.049 §8.1).
import { type AnyLayout, ELEMENTS } from "./layouts.ts";
import type { Content } from "./message.ts";
import { CBSP, SMPP } from "./names.ts";

const SMPP_HEADER = { length: 4, lengthAndCommand: 8, whole: 16 };
const CBSP_HEADER = 4;

/** Of the first PDU, or 0 while that is not whole. */
export function smppLength(input: Buffer): number {
  if (input.length < SMPP_HEADER.length) return 0;
  const length = Math.max(input.readUInt32BE(), SMPP_HEADER.whole);
  return input.length < length ? 0 : length;
}

export function smppLayoutOf(name: string): AnyLayout {
  if (/^bind_[a-z]+$/.test(name)) return ELEMENTS.smppBind;
  return name.endsWith("_sm") ? ELEMENTS.smppMessage : ELEMENTS.smpp;
}

/** Its key is its sequence number. A password is overwritten with asterisks. */
export function readSmpp(bytes: Buffer): Content {
  const command = bytes.readUInt32BE(SMPP_HEADER.length);
  const name = SMPP.get(command) ?? `SMPP message ${command}`;
  const body = bytes.subarray(SMPP_HEADER.lengthAndCommand);
  const elements: Content["elements"] = smppLayoutOf(name).read(body);
  elements.password?.fill("*");
  return { name, key: elements.sequence?.toString("hex") ?? "", bytes, elements };
}

/** Of the first message, or 0 while that is not whole. */
export function cbspLength(input: Buffer): number {
  if (input.length < CBSP_HEADER) return 0;
  const length = CBSP_HEADER + input.readUIntBE(1, 3);
  return input.length < length ? 0 : length;
}

export function readCbsp(bytes: Buffer): Content {
  const name = CBSP.get(bytes.readUInt8()) ?? `CBSP message ${bytes[0]}`;
  return { name, key: "", bytes, elements: ELEMENTS.cbsp.read(bytes.subarray(CBSP_HEADER)) };
}
