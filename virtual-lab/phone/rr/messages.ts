// Radio resource messages on a dedicated channel (TS 44.018 §9.1).
import { type ChannelDescription, readChannelDescription } from "../../air/channel-description.ts";
import { encodeLayer3, PROTOCOL } from "../../coding/layer3.ts";
import type { Reader } from "../../coding/reader.ts";

export const RR = {
  channelRelease: 0x0d,
  channelModeModify: 0x10,
  status: 0x12,
  classmarkEnquiry: 0x13,
  measurementReport: 0x15,
  classmarkChange: 0x16,
  channelModeModifyAcknowledge: 0x17,
  pagingResponse: 0x27,
  handoverFailure: 0x28,
  assignmentComplete: 0x29,
  handoverCommand: 0x2b,
  handoverComplete: 0x2c,
  assignmentCommand: 0x2e,
  cipheringModeComplete: 0x32,
  cipheringModeCommand: 0x35,
} as const;

export const RR_CAUSE = { normal: 0x00, abnormal: 0x01, protocolError: 0x6f } as const;
export const CHANNEL_MODE = { signalling: 0x00, speech1: 0x01, speech2: 0x21, amr: 0x41 } as const;

const CHANNEL_MODE_IE = 0x63;
/** The TV elements of the Assignment and Handover Commands, with the lengths of their values. */
const FIXED_LENGTHS = { 0x62: 16, 0x63: 1, 0x64: 3, 0x66: 1, 0x7c: 2, 0x7d: 1 };

export function rrMessage(type: number, ...elements: (number | Uint8Array)[]): Buffer {
  return encodeLayer3({ protocol: PROTOCOL.rr }, type, ...elements);
}

const BEST_LEVEL = 63;
/** The serving cell at the best level and quality, and no neighbours (§10.5.2.20). */
export const MEASUREMENT_REPORT = rrMessage(
  RR.measurementReport,
  BEST_LEVEL,
  BEST_LEVEL,
  Buffer.alloc(14),
);

export interface ChannelChange {
  channel: ChannelDescription;
  mode: number | undefined;
}

export function readAssignmentCommand(body: Reader): ChannelChange {
  const channel = readChannelDescription(body);
  return { channel, mode: readModeAfterPowerCommand(body) };
}

export function readHandoverCommand(
  body: Reader,
): ChannelChange & { bcchArfcn: number; reference: number } {
  const [high = 0, low = 0] = body.bytes(2);
  const channel = readChannelDescription(body);
  const reference = body.byte();
  const mode = readModeAfterPowerCommand(body);
  return { bcchArfcn: ((high >> 6) << 8) | low, channel, reference, mode };
}

function readModeAfterPowerCommand(body: Reader): number | undefined {
  body.byte();
  return body.optional(FIXED_LENGTHS).get(CHANNEL_MODE_IE)?.[0];
}
