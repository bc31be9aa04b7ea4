// The RLC/MAC control blocks that a phone sends (TS 44.060 §10.3.2, §11.2).
import { BLOCK_BYTES } from "../../air/packet-timeslot.ts";
import { type Field, packFields } from "../../../gsm/coding/bit-fields.ts";
import type { Acknowledgement } from "./downlink-messages.ts";

const CONTROL_BLOCK = 0x40;
const TYPE = { controlAck: 0b000001, downlinkAck: 0b000010, resourceRequest: 0b000101 } as const;
const ABSENT: Field = [1, 0];
const PRESENT: Field = [1, 1];
const BOTH_SEGMENTS_RECEIVED: Field = [2, 0b11];
/** §12.7: the least throughput and priority, acknowledged RLC, and an unknown length. */
const CHANNEL_REQUEST: Field[] = [
  [4, 0],
  [2, 3],
  [1, 0],
  [1, 1],
  [16, 0],
];
const NO_INTERFERENCE_LEVELS: Field = [8, 0];

// §11.2.2
export function controlAck(tlli: number): Buffer {
  return controlBlock(TYPE.controlAck, [[32, tlli], BOTH_SEGMENTS_RECEIVED]);
}

/** §11.2.6. `level` is the C value of TS 45.008 §10.2.3.1. */
export function downlinkAck(
  tfi: number,
  { isFinal, ssn, received }: Acknowledgement,
  { wantsUplink, level }: { wantsUplink: boolean; level: number },
): Buffer {
  const bestQuality: Field = [3 + 6, 0];
  return controlBlock(TYPE.downlinkAck, [
    [5, tfi],
    [1, Number(isFinal)],
    [7, ssn],
    ...received.toReversed().map((bit): Field => [1, Number(bit)]),
    ...(wantsUplink ? [PRESENT, ...CHANNEL_REQUEST] : [ABSENT]),
    [6, level],
    bestQuality,
    NO_INTERFERENCE_LEVELS,
    ABSENT,
  ]);
}

// §11.2.16
export function resourceRequest(tlli: number, level: number): Buffer {
  const twoPhaseAccess: Field = [2, 0];
  return controlBlock(TYPE.resourceRequest, [
    PRESENT,
    twoPhaseAccess,
    PRESENT,
    [32, tlli],
    // The SGSN tells the PCU of the phone's capabilities.
    ABSENT,
    ...CHANNEL_REQUEST,
    ABSENT,
    [6, level],
    ABSENT,
    NO_INTERFERENCE_LEVELS,
    ABSENT,
  ]);
}

function controlBlock(type: number, fields: Field[]): Buffer {
  return packFields([[8, CONTROL_BLOCK], [6, type], ...fields], BLOCK_BYTES[0]);
}
