// The header of a layer 3 message (TS 24.007 §11.2.3).
import { octets, Reader } from "./reader.ts";

export const PROTOCOL = {
  cc: 0x3,
  mm: 0x5,
  rr: 0x6,
  gmm: 0x8,
  sms: 0x9,
  sm: 0xa,
  ss: 0xb,
} as const;

export const OVER_LLC: number[] = [PROTOCOL.gmm, PROTOCOL.sm];

/** Set in the transaction identifier by the side that did not begin the transaction. */
export const TRANSACTION_FLAG = 0x8;
const TRANSACTION_VALUES = 7;

export interface Layer3Message {
  protocol: number;
  /** The identifier as the phone writes it in its own messages of this transaction. */
  transaction: number;
  type: number;
  body: Reader;
}

export function decodeLayer3(message: Buffer): Layer3Message {
  const body = new Reader(message);
  const first = body.byte();
  const protocol = first & 0x0f;
  const type = body.byte() & (isSequenced(protocol) ? 0x3f : 0xff);
  return { protocol, transaction: (first >> 4) ^ TRANSACTION_FLAG, type, body };
}

export function encodeLayer3(
  header: { protocol: number; transaction?: number },
  type: number,
  ...elements: (number | Uint8Array)[]
): Buffer {
  return octets(((header.transaction ?? 0) << 4) | header.protocol, type, ...elements);
}

/** These protocols carry the send sequence number N(SD) in the top of the message type. */
export function isSequenced(protocol: number): boolean {
  return protocol === PROTOCOL.mm || protocol === PROTOCOL.cc || protocol === PROTOCOL.ss;
}

export function nextTransaction(last: number): number {
  return (last + 1) % TRANSACTION_VALUES;
}
