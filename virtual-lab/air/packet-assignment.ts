// The assignment of a PDCH on the CCCH (TS 44.018 §9.1.18, §10.5.2.16, §10.5.2.25a).
import type { BitReader } from "../../gsm/coding/bit-fields.ts";
import type { Reader } from "../../gsm/coding/reader.ts";
import { carrierIn, withAllocation } from "./channel-description.ts";
import type { PacketChannel } from "./packet-timeslot.ts";

const [UPLINK, DOWNLINK] = [0b00, 0b01];
/** A starting time names a frame among so many. */
export const STARTING_TIMES = 32 * 26 * 51;

interface Assigned {
  channel: PacketChannel;
  timingAdvance: number;
}

export type UplinkAssignment = Assigned & { reference: number } & (
    | { kind: "uplink"; tfi: number; usf: number; coding: number }
    | { kind: "single block"; startingTime: number }
  );

export interface DownlinkAssignment extends Assigned {
  kind: "downlink";
  tlli: number;
  tfi: number;
}

/** What is for EGPRS phones gives nothing. */
export function readPacketAssignment(
  body: Reader,
  rest: BitReader,
): (UplinkAssignment | DownlinkAssignment)[] {
  const description = body.bytes(3);
  const channel = { ...carrierIn(description), timeslot: description.readUInt8() & 0x07 };
  const reference = body.bytes(3).readUIntBE(0, 3);
  const timingAdvance = body.byte() & 0x3f;
  const mobileAllocation = body.done ? Buffer.of() : body.lv();
  const assigned = { channel: withAllocation(channel, { mobileAllocation }), timingAdvance };
  if (!(rest.isHigh() && rest.isHigh())) return [];
  const direction = rest.bits(2);
  if (direction === UPLINK) return [{ ...assigned, reference, ...readUplink(rest) }];
  const tlli = direction === DOWNLINK ? rest.bits(32) : undefined;
  const tfi = tlli === undefined ? undefined : rest.optional(5);
  return tlli === undefined || tfi === undefined
    ? []
    : [{ kind: "downlink", ...assigned, tlli, tfi }];
}

function readUplink(
  rest: BitReader,
):
  | { kind: "uplink"; tfi: number; usf: number; coding: number }
  | { kind: "single block"; startingTime: number } {
  const tfi = rest.optional(5);
  if (tfi === undefined) {
    // Alpha, gamma and two fixed bits.
    rest.optional(4);
    rest.bits(7);
    const [t1, t3, t2] = [rest.bits(5), rest.bits(6), rest.bits(5)];
    return { kind: "single block", startingTime: 26 * 51 * t1 + 51 * ((t3 - t2 + 52) % 26) + t3 };
  }
  // Polling, and a zero that once told of a fixed allocation.
  rest.bits(2);
  const usf = rest.bits(3);
  // The granularity, and power control.
  rest.bits(1);
  rest.optional(5);
  return { kind: "uplink", tfi, usf, coding: rest.bits(2) };
}
