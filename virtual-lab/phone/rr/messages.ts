// Radio resource messages on a dedicated channel (TS 44.018 §9.1).
import { decodeFrequencyList } from "../../../gsm/capture/frequency-list.ts";
import * as names from "../../../gsm/capture/names.ts";
import { typesOf } from "../../../gsm/coding/names.ts";
import {
  type ChannelDescription,
  readChannelDescription,
  withAllocation,
} from "../../air/channel-description.ts";
import { encodeLayer3, PROTOCOL } from "../../../gsm/coding/layer3.ts";
import type { Reader } from "../../../gsm/coding/reader.ts";

export const RR = { ...typesOf(names.RR), measurementReport: 0x15 };

export const RR_CAUSE = {
  normal: 0x00,
  abnormal: 0x01,
  timerExpired: 0x03,
  protocolError: 0x6f,
} as const;

const IE = {
  multiRate: 0x03,
  cellChannels: 0x62,
  channelMode: 0x63,
  mobileAllocation: 0x72,
  cipherMode: 0x90,
};
const START_CIPHERING = 0x01;
/** The TV elements of the Assignment and Handover Commands, with the lengths of their values. */
const FIXED_LENGTHS = { 0x62: 16, 0x63: 1, 0x64: 3, 0x66: 1, 0x7c: 2, 0x7d: 1 };

export function rrMessage(type: number, ...elements: (number | Uint8Array)[]): Buffer {
  return encodeLayer3({ protocol: PROTOCOL.rr }, type, ...elements);
}

/** What a command leaves out stays as it is. */
export interface ChannelChange {
  channel: ChannelDescription;
  powerLevel: number;
  mode: number | undefined;
  amrModes: number[] | undefined;
  /** The n of A5/n. */
  algorithm: number | undefined;
}

export function readAssignmentCommand(body: Reader): ChannelChange {
  return readFromPowerCommand(readChannelDescription(body), body);
}

export function readHandoverCommand(
  body: Reader,
): ChannelChange & { bcchArfcn: number; reference: number } {
  const [high = 0, low = 0] = body.bytes(2);
  const channel = readChannelDescription(body);
  const reference = body.byte();
  return { bcchArfcn: ((high >> 6) << 8) | low, reference, ...readFromPowerCommand(channel, body) };
}

export function readModeModify(body: Reader): {
  description: Buffer;
  mode: number;
  amrModes: number[] | undefined;
} {
  const description = body.bytes(3);
  const mode = body.byte();
  return { description, mode, amrModes: amrModesIn(body.optional()) };
}

/** From a Cipher Mode Setting (§10.5.2.9). */
export function algorithmOf(setting: number): number {
  return setting & START_CIPHERING ? ((setting >> 1) & 0x07) + 1 : 0;
}

function readFromPowerCommand(channel: ChannelDescription, body: Reader): ChannelChange {
  const powerLevel = body.byte() & 0x1f;
  const elements = body.optional(FIXED_LENGTHS);
  const setting = elements.get(IE.cipherMode)?.[0];
  const cellChannels = elements.get(IE.cellChannels);
  return {
    channel: withAllocation(channel, {
      mobileAllocation: elements.get(IE.mobileAllocation) ?? Buffer.of(),
      cellAllocation: cellChannels && decodeFrequencyList(cellChannels),
    }),
    powerLevel,
    mode: elements.get(IE.channelMode)?.[0],
    amrModes: amrModesIn(elements),
    algorithm: setting === undefined ? undefined : algorithmOf(setting),
  };
}

/** The MultiRate Configuration (§10.5.2.21aa) has a bit for each frame type. */
function amrModesIn(elements: Map<number, Buffer>): number[] | undefined {
  const set = elements.get(IE.multiRate)?.[1];
  return set ? [0, 1, 2, 3, 4, 5, 6, 7].filter((type) => set & (1 << type)) : undefined;
}
