// LAPDm frames of format B (TS 44.006 §3).
import { Reader } from "../../../gsm/coding/reader.ts";

const FILL = 0x2b;
const POLL = 0x10;
export const HEADER_BYTES = 3;
const SUPERVISORY = ["RR", "RNR", "REJ"] as const;
const UNNUMBERED = { SABM: 0x2f, DM: 0x0f, UI: 0x03, DISC: 0x43, UA: 0x63 } as const;
const UNNUMBERED_TYPES = ["SABM", "DM", "UI", "DISC", "UA"] as const;

export type Control =
  | { type: "I"; ns: number; nr: number }
  | { type: (typeof SUPERVISORY)[number]; nr: number }
  | { type: keyof typeof UNNUMBERED };

export interface Frame {
  sapi: number;
  /** The C/R bit: set in the network's commands and in the phone's responses. */
  cr: boolean;
  /** The P bit of a command, the F bit of a response. */
  poll: boolean;
  control: Control;
  /** Further segments of this message follow. */
  more: boolean;
  payload: Buffer;
}

export function encodeLapdm(frame: Frame, blockBytes: number): Buffer {
  const block = Buffer.alloc(blockBytes, FILL);
  block[0] = (frame.sapi << 2) | (frame.cr ? 2 : 0) | 1;
  block[1] = encodeControl(frame.control) | (frame.poll ? POLL : 0);
  block[2] = (frame.payload.length << 2) | (frame.more ? 2 : 0) | 1;
  frame.payload.copy(block, HEADER_BYTES);
  return block;
}

/** Invalid frames are ignored without notice (annex G), so they give `undefined`. */
export function decodeLapdm(block: Buffer): Frame | undefined {
  if (block.length < HEADER_BYTES) return undefined;
  const reader = new Reader(block);
  const [address = 0, controlByte = 0, length = 0] = reader.bytes(HEADER_BYTES);
  const control = decodeControl(controlByte);
  if (!control || !(address & 1) || !(length & 1)) return undefined;
  if (length >> 2 > block.length - HEADER_BYTES) return undefined;
  return {
    sapi: (address >> 2) & 0x07,
    cr: (address & 2) !== 0,
    poll: (controlByte & POLL) !== 0,
    control,
    more: (length & 2) !== 0,
    payload: reader.bytes(length >> 2),
  };
}

function encodeControl(control: Control): number {
  if (control.type === "I") return (control.nr << 5) | (control.ns << 1);
  if ("nr" in control) return (control.nr << 5) | (SUPERVISORY.indexOf(control.type) << 2) | 1;
  return UNNUMBERED[control.type];
}

function decodeControl(byte: number): Control | undefined {
  if ((byte & 1) === 0) return { type: "I", ns: (byte >> 1) & 0x07, nr: byte >> 5 };
  if ((byte & 2) === 0) {
    const type = SUPERVISORY[(byte >> 2) & 0x03];
    return type && { type, nr: byte >> 5 };
  }
  const type = UNNUMBERED_TYPES.find((name) => UNNUMBERED[name] === (byte & ~POLL));
  return type && { type };
}
