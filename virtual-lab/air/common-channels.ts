// What a cell says to all phones: system information, paging and access grants (TS 44.018 §9.1).
import { decodeFrequencyList } from "../../gsm/capture/frequency-list.ts";
import { BitReader } from "../../gsm/coding/bit-fields.ts";
import {
  decodeLocationArea,
  LOCATION_AREA_BYTES,
  tmsiIdentity,
} from "../../gsm/coding/identities.ts";
import { PROTOCOL } from "../../gsm/coding/layer3.ts";
import { Reader } from "../../gsm/coding/reader.ts";
import {
  type ChannelDescription,
  readChannelDescription,
  withAllocation,
} from "./channel-description.ts";
import { type NeighbourList, readNeighbourList } from "./neighbours.ts";
import {
  type DownlinkAssignment,
  readPacketAssignment,
  type UplinkAssignment,
} from "./packet-assignment.ts";

const TYPE = {
  systemInformation1: 0x19,
  systemInformation3: 0x1b,
  paging1: 0x21,
  paging2: 0x22,
  paging3: 0x24,
  immediateAssignment: 0x3f,
  immediateAssignmentExtended: 0x39,
  immediateAssignmentReject: 0x3a,
} as const;
const CELL_CHANNEL_BYTES = 16;
const MOBILE_IDENTITY_IE = 0x17;
const PACKET_ASSIGNMENT = 0x10;
const MAX_RETRANSMISSIONS = [1, 2, 4, 7];
const TX_INTEGER = [3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 14, 16, 20, 25, 32, 50];
const EMERGENCY_CLASS = 1 << 10;
const DECIHOUR_MS = 360_000;

export interface SystemInformation {
  cellId: number;
  lai: Buffer;
  plmn: string;
  lac: number;
  /** Phones announce that they are switched on and off. */
  attachDetach: boolean;
  /** The CCCH shares its timeslot with four SDCCH. */
  combined: boolean;
  /** T3212; 0 means no periodic updating. */
  periodicUpdateMs: number;
  /** By how much a cell of another location area must be stronger for a phone to move there. */
  hysteresisDb: number;
  /** MS_TXPWR_MAX_CCH. */
  accessPowerLevel: number;
  newEstablishmentCauses: boolean;
  maxRetransmissions: number;
  txInteger: number;
  barred: boolean;
  /** A bit for each access class. */
  barredClasses: number;
  emergencyAllowed: boolean;
  reestablishmentAllowed: boolean;
  /** osmo-bts says so only while its PCU is connected. */
  hasPacketData: boolean;
}

/** `reference` is the request reference of §10.5.2.30, read as one number. */
export type AccessAnswer =
  | { kind: "assigned"; reference: number; channel: ChannelDescription; timingAdvance: number }
  | { kind: "rejected"; reference: number; waitSeconds: number }
  | UplinkAssignment;

export type CommonMessage =
  | { kind: "system-information"; information: SystemInformation }
  | { kind: "neighbours"; list: NeighbourList }
  | { kind: "paging"; identity: Buffer }
  | DownlinkAssignment
  | AccessAnswer;

export function decodeCommonBlock(block: Buffer): CommonMessage[] {
  const pseudoLength = new Reader(block).byte() >> 2;
  const body = new Reader(block.subarray(1, 1 + pseudoLength));
  if (body.done || body.byte() !== PROTOCOL.rr) return [];
  const type = body.byte();
  const rest = new BitReader(block.subarray(1 + pseudoLength));
  const list = readNeighbourList(type, body);
  if (list) return [{ kind: "neighbours", list }];
  switch (type) {
    case TYPE.systemInformation3:
      return [{ kind: "system-information", information: readSystemInformation3(body, rest) }];
    case TYPE.paging1:
      return readPaging(body, 0);
    case TYPE.paging2:
      return readPaging(body, 2);
    case TYPE.paging3:
      return readPaging(body, 4);
    case TYPE.immediateAssignment:
      return body.byte() & PACKET_ASSIGNMENT
        ? readPacketAssignment(body, rest)
        : readAssignments(body, 1);
    case TYPE.immediateAssignmentExtended:
      body.byte();
      return readAssignments(body, 2);
    case TYPE.immediateAssignmentReject:
      body.byte();
      return Array.from({ length: 4 }, () => readRejection(body));
    default:
      return [];
  }
}

/** The cell's carriers, if the block is System Information 1 (§9.1.31). */
export function cellAllocationIn(block: Buffer): number[] | undefined {
  const isIt = block[1] === PROTOCOL.rr && block[2] === TYPE.systemInformation1;
  return isIt ? decodeFrequencyList(block.subarray(3, 3 + CELL_CHANNEL_BYTES)) : undefined;
}

export function requestReference(accessByte: number, frameNumber: number): number {
  const t1 = Math.floor(frameNumber / (26 * 51)) % 32;
  return (accessByte << 16) | (t1 << 11) | ((frameNumber % 51) << 5) | (frameNumber % 26);
}

function readSystemInformation3(body: Reader, rest: BitReader): SystemInformation {
  const cellId = body.bytes(2).readUInt16BE();
  const lai = Buffer.from(body.bytes(LOCATION_AREA_BYTES));
  const [control = 0, , t3212 = 0] = body.bytes(3);
  const [, power = 0, selection = 0] = body.bytes(3);
  const rach = body.byte();
  const barredClasses = body.bytes(2).readUInt16BE();
  return {
    cellId,
    lai,
    ...decodeLocationArea(lai),
    attachDetach: (control & 0x40) !== 0,
    combined: (control & 0x07) === 1,
    periodicUpdateMs: t3212 * DECIHOUR_MS,
    hysteresisDb: 2 * (power >> 5),
    accessPowerLevel: power & 0x1f,
    newEstablishmentCauses: (selection & 0x40) !== 0,
    maxRetransmissions: MAX_RETRANSMISSIONS[rach >> 6] ?? 1,
    txInteger: TX_INTEGER[(rach >> 2) & 0x0f] ?? 3,
    barred: (rach & 0x02) !== 0,
    barredClasses,
    emergencyAllowed: (barredClasses & EMERGENCY_CLASS) === 0,
    reestablishmentAllowed: (rach & 0x01) === 0,
    hasPacketData: hasGprsIndicator(rest),
  };
}

// §10.5.2.34
function hasGprsIndicator(rest: BitReader): boolean {
  // Selection parameters, a power offset, two flags and scheduling come before it.
  for (const bits of [15, 2, 0, 0, 3]) if (rest.isHigh()) rest.bits(bits);
  return rest.isHigh();
}

function readPaging(body: Reader, bareTmsis: number): CommonMessage[] {
  body.byte();
  const identities =
    bareTmsis === 0
      ? [body.lv()]
      : Array.from({ length: bareTmsis }, () => tmsiIdentity(body.bytes(4)));
  if (!body.done && body.byte() === MOBILE_IDENTITY_IE) identities.push(body.lv());
  // An idle paging channel is filled with "no identity", which is one byte long.
  return identities
    .filter(({ length }) => length > 1)
    .map((identity) => ({ kind: "paging", identity }));
}

function readAssignments(body: Reader, count: number): AccessAnswer[] {
  const assignments = Array.from({ length: count }, () => ({
    channel: readChannelDescription(body),
    reference: body.bytes(3).readUIntBE(0, 3),
    timingAdvance: body.byte() & 0x3f,
  }));
  const mobileAllocation = body.done ? Buffer.of() : body.lv();
  return assignments.map((each) => ({
    kind: "assigned",
    ...each,
    channel: withAllocation(each.channel, { mobileAllocation }),
  }));
}

function readRejection(body: Reader): AccessAnswer {
  return { kind: "rejected", reference: body.bytes(3).readUIntBE(0, 3), waitSeconds: body.byte() };
}
