// The assignment of a PDCH on the CCCH (TS 44.018 §9.1.18, §10.5.2.16, §10.5.2.25a).
import type { BitReader } from "../../gsm/coding/bit-fields.ts";
import { MalformedMessage, type Reader } from "../../gsm/coding/reader.ts";
import type { PacketChannel } from "./packet-timeslot.ts";

const HOPPING = 0x10;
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
  const [first = 0, high = 0, low = 0] = body.bytes(3);
  if (high & HOPPING) throw new MalformedMessage("unsupported channel");
  const channel = {
    arfcn: ((high & 0x03) << 8) | low,
    timeslot: first & 0x07,
    trainingSequence: high >> 5,
  };
  const reference = body.bytes(3).readUIntBE(0, 3);
  const assigned = { channel, timingAdvance: body.byte() & 0x3f };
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
