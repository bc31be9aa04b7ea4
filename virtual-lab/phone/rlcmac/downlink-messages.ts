// The RLC/MAC control messages that a phone acts on (TS 44.060 §11.2, §12).
import type { PacketChannel } from "../../air/packet-timeslot.ts";
import { BitReader } from "../../../gsm/coding/bit-fields.ts";
import { tmsiIdentity } from "../../../gsm/coding/identities.ts";
import { MalformedMessage } from "../../../gsm/coding/reader.ts";
import { WINDOW } from "./data-blocks.ts";

const TYPE = {
  downlinkAssignment: 0b000010,
  pollingRequest: 0b000100,
  uplinkAck: 0b001001,
  uplinkAssignment: 0b001010,
  accessReject: 0b100001,
  pagingRequest: 0b100010,
} as const;
const TIMESLOTS = [0, 1, 2, 3, 4, 5, 6, 7];
const DIRECT_ENCODING_1 = 0b10;
const DYNAMIC_ALLOCATION = 0b01;

export type Addressee = { tlli: number } | { direction: "uplink" | "downlink"; tfi: number };

/** What is absent stays as it is. */
export interface Tuning {
  timingAdvance: number | undefined;
  carrier: Omit<PacketChannel, "timeslot"> | undefined;
}

/** §12.3 */
export interface Acknowledgement {
  isFinal: boolean;
  /** The number that follows the highest one received. */
  ssn: number;
  /** The first is for the block before `ssn`, and the others go back from there. */
  received: boolean[];
}

interface Addressed {
  to: Addressee;
}

export interface UplinkAck extends Addressed, Acknowledgement {
  kind: "uplink ack";
  coding: number;
  /** Says which phone has won the contention. */
  tlli: number | undefined;
  /** The phone may answer it with a request for the next TBF. */
  allowsRequest: boolean;
}

export interface PacchUplinkAssignment extends Addressed, Tuning {
  kind: "uplink assignment";
  coding: number;
  tfi: number | undefined;
  /** By timeslot. */
  usfs: Map<number, number>;
}

export interface PacchDownlinkAssignment extends Addressed, Tuning {
  kind: "downlink assignment";
  /** It is a new TBF, though the old one may not have ended here. */
  startsAnew: boolean;
  tfi: number | undefined;
  timeslots: number[];
}

export type ControlMessage =
  | UplinkAck
  | PacchUplinkAssignment
  | PacchDownlinkAssignment
  | (Addressed & { kind: "poll" | "reject" })
  | { kind: "paging"; identities: Buffer[] };

/** From the octet after the MAC header. Other messages, and those for EGPRS, give `undefined`. */
export function decodeControlMessage(message: Buffer): ControlMessage | undefined {
  const bits = new BitReader(message);
  const type = bits.bits(6);
  // The page mode.
  bits.bits(2);
  switch (type) {
    case TYPE.downlinkAssignment:
      return readDownlinkAssignment(bits);
    case TYPE.uplinkAssignment:
      return readUplinkAssignment(bits);
    case TYPE.uplinkAck:
      return readUplinkAck(bits);
    case TYPE.pollingRequest:
      return { kind: "poll", to: readAddressee(bits) };
    case TYPE.accessReject:
      if (!bits.flag()) return { kind: "reject", to: { tlli: bits.bits(32) } };
      return bits.flag() ? { kind: "reject", to: readGlobalTfi(bits) } : undefined;
    case TYPE.pagingRequest:
      return { kind: "paging", identities: readPages(bits) };
    default:
      return undefined;
  }
}

// §11.2.7
function readDownlinkAssignment(bits: BitReader): PacchDownlinkAssignment | undefined {
  skipPersistence(bits);
  const to = readAddressee(bits);
  if (bits.flag()) return undefined;
  // The MAC mode and the RLC mode.
  bits.bits(3);
  const startsAnew = bits.flag();
  const timeslots = TIMESLOTS.filter(() => bits.flag());
  const timingAdvance = readTimingAdvance(bits);
  // Power control.
  bits.optional(6);
  const carrier = readCarrier(bits);
  const tfi = bits.optional(5);
  return { kind: "downlink assignment", to, startsAnew, timeslots, timingAdvance, carrier, tfi };
}

// §11.2.29
function readUplinkAssignment(bits: BitReader): PacchUplinkAssignment | undefined {
  skipPersistence(bits);
  const to = readAddressee(bits);
  if (bits.flag()) return undefined;
  const coding = bits.bits(3) >> 1;
  const tuning = { timingAdvance: readTimingAdvance(bits), carrier: readCarrier(bits) };
  if (bits.bits(2) !== DYNAMIC_ALLOCATION) return undefined;
  // Extended allocation, power control and the granularity.
  bits.bits(1);
  bits.optional(5);
  bits.bits(1);
  const tfi = bits.optional(5);
  // The blocks granted, and the starting time.
  bits.optional(8);
  if (bits.flag()) bits.bits(bits.flag() ? 13 : 16);
  const gammaBits = bits.optional(4) === undefined ? 0 : 5;
  const usfs = new Map<number, number>();
  for (const timeslot of TIMESLOTS) {
    const field = bits.optional(3 + gammaBits);
    if (field !== undefined) usfs.set(timeslot, field >> gammaBits);
  }
  return { kind: "uplink assignment", to, coding, ...tuning, tfi, usfs };
}

// §11.2.28
function readUplinkAck(bits: BitReader): UplinkAck | undefined {
  const to = { direction: "uplink", tfi: bits.bits(7) } as const;
  if (bits.flag()) return undefined;
  const [coding, isFinal, ssn] = [bits.bits(2), bits.flag(), bits.bits(7)];
  const received = Array.from({ length: WINDOW }, () => bits.flag()).reverse();
  const tlli = bits.optional(32);
  if (bits.flag()) readTimingAdvance(bits);
  // Power control.
  if (bits.optional(4) !== undefined) TIMESLOTS.forEach(() => bits.optional(5));
  // The additions of Release 99 follow the extension bits and the fixed allocation.
  const hasAdditions = bits.bits(2) === 0 && bits.flag();
  if (hasAdditions) bits.optional(2);
  const allowsRequest = hasAdditions && bits.flag();
  return { kind: "uplink ack", to, coding, isFinal, ssn, received, tlli, allowsRequest };
}

/** §11.2.10. Those for an RR connection, as mobile identities. */
function readPages(bits: BitReader): Buffer[] {
  skipPersistence(bits);
  bits.optional(2);
  const identities: Buffer[] = [];
  while (bits.flag()) {
    const isForConnection = bits.flag();
    const identity = bits.flag() ? bits.octets(bits.bits(4)) : tmsiIdentity(bits.octets(4));
    if (!isForConnection) continue;
    identities.push(identity);
    // The channel needed, and the priority.
    bits.bits(2);
    bits.optional(3);
  }
  return identities;
}

function skipPersistence(bits: BitReader): void {
  bits.optional(16);
}

function readAddressee(bits: BitReader): Addressee {
  if (!bits.flag()) return readGlobalTfi(bits);
  if (bits.flag()) throw new MalformedMessage("unsupported address");
  return { tlli: bits.bits(32) };
}

function readGlobalTfi(bits: BitReader): Addressee {
  return { direction: bits.flag() ? "downlink" : "uplink", tfi: bits.bits(5) };
}

/** §12.12. The continuous update is not used. */
function readTimingAdvance(bits: BitReader): number | undefined {
  const value = bits.optional(6);
  bits.optional(7);
  return value;
}

/** §12.8, §12.10a. Of the codings for hopping it knows the one of osmo-pcu: a bit map of the cell's carriers. */
function readCarrier(bits: BitReader): Tuning["carrier"] {
  const trainingSequence = bits.optional(3);
  if (trainingSequence === undefined) return undefined;
  const coding = bits.bits(2);
  if (coding === 0) return { trainingSequence, arfcn: bits.bits(10) };
  const [maio, hsn] = [bits.bits(6), bits.bits(6)];
  if (coding !== DIRECT_ENCODING_1 || bits.bits(2) !== 0)
    throw new MalformedMessage("unsupported channel");
  const length = bits.bits(6) + 1;
  const first = length % 8 > 0 ? [bits.bits(length % 8)] : [];
  const mobileAllocation = Buffer.of(...first, ...bits.octets(length >> 3));
  return { trainingSequence, arfcn: 0, hopping: { maio, hsn, mobileAllocation } };
}
