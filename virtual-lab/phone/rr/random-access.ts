// The immediate assignment procedure (TS 44.018 §3.3.1.1).
import { nextPulse, Pulse } from "../../../core/waiting/pulse.ts";
import type { Antenna } from "../../air/antenna.ts";
import type { Cell } from "../../air/cell.ts";
import { type AccessAnswer, requestReference } from "../../air/common-channels.ts";
import { FRAME_MS } from "../../air/frames.ts";
import type { UplinkAssignment } from "../../air/packet-assignment.ts";

export type EstablishmentCause =
  "location-update" | "paging" | "call" | "emergency" | "signalling" | "re-establishment";

/** Table 9.1.8.1: the leading bits of a Channel Request, without and with NECI. */
const CAUSE_BITS: Record<EstablishmentCause, [string, string]> = {
  "location-update": ["000", "0000"],
  paging: ["100", "100"],
  call: ["111", "0100"],
  emergency: ["101", "101"],
  signalling: ["111", "0001"],
  "re-establishment": ["110", "110"],
};

const ONE_PHASE = { first: 0b01111_000, end: 0b01111_111 };

/** Table 3.3.1.1.2.1: the least number of slots between two requests. */
const SPACING = [
  { txIntegers: [3, 8, 14, 50], separate: 55, combined: 41 },
  { txIntegers: [4, 9, 16], separate: 76, combined: 52 },
  { txIntegers: [5, 10, 20], separate: 109, combined: 58 },
  { txIntegers: [6, 11, 25], separate: 163, combined: 86 },
];
const WIDEST_SPACING = { separate: 217, combined: 115 };
const FRAMES_PER_COMBINED_SLOT = 51 / 27;
const REMEMBERED_REQUESTS = 3;

export type Grant = Extract<AccessAnswer, { kind: "assigned" }>;

export class AccessRejected extends Error {
  /** T3122: the cell wants no new request before this time is over. */
  readonly waitMs: number;

  constructor(waitSeconds: number) {
    super("the cell has no free channel");
    this.waitMs = waitSeconds * 1000;
  }
}

export async function requestChannel(
  { cell, cause }: { cell: Cell; cause: EstablishmentCause },
  antenna: Antenna,
  signal: AbortSignal,
): Promise<Grant> {
  const answer = await request(cell, () => channelRequest(cause, cell, antenna), antenna, signal);
  if (answer.kind !== "assigned") throw new Error("the cell has assigned a packet channel");
  return answer;
}

/** Asks for one-phase access (§3.5.2.1.2). The cell may grant a single block instead. */
export async function requestPacketChannel(
  cell: Cell,
  antenna: Antenna,
  signal: AbortSignal,
): Promise<UplinkAssignment> {
  const answer = await request(
    cell,
    () => ONE_PHASE.first + antenna.dice.throw("values", ONE_PHASE.end - ONE_PHASE.first),
    antenna,
    signal,
  );
  if (answer.kind === "assigned") throw new Error("the cell has assigned no packet channel");
  return answer;
}

async function request(
  cell: Cell,
  nextAccessByte: () => number,
  antenna: Antenna,
  signal: AbortSignal,
): Promise<Grant | UplinkAssignment> {
  const { maxRetransmissions, txInteger, combined } = cell.information;
  const spacing = SPACING.find((row) => row.txIntegers.includes(txInteger)) ?? WIDEST_SPACING;
  const frames = (slots: number): number =>
    Math.round(slots * (combined ? FRAMES_PER_COMBINED_SLOT : 1));
  const references: number[] = [];
  const answers: AccessAnswer[] = [];
  const answered = new Pulse();
  const listen = (answer: AccessAnswer): void => {
    if (!references.slice(-REMEMBERED_REQUESTS).includes(answer.reference)) return;
    if (antenna.loses("access grant") || !antenna.hears(cell.station)) return;
    answers.push(answer);
    answered.fire();
  };
  const giveUp = (): void => answered.fire();
  cell.on("access", listen).on("gone", giveUp);
  try {
    while (references.length <= maxRetransmissions && cell.onAir) {
      const accessByte = nextAccessByte();
      const delay = antenna.dice.throw("timing", Math.max(txInteger, 8));
      references.push(
        requestReference(accessByte, cell.sendAccessBurst(accessByte, delay, antenna)),
      );
      const pause = combined ? spacing.combined : spacing.separate;
      await nextPulse([answered], { timeoutMs: frames(delay + pause) * FRAME_MS, signal });
      signal.throwIfAborted();
      const [answer] = answers;
      if (answer?.kind === "rejected") throw new AccessRejected(answer.waitSeconds);
      if (answer) return answer;
    }
    throw new Error("the cell does not answer the channel request");
  } finally {
    cell.off("access", listen).off("gone", giveUp);
  }
}

function channelRequest(cause: EstablishmentCause, cell: Cell, { dice }: Antenna): number {
  const bits = CAUSE_BITS[cause][cell.information.newEstablishmentCauses ? 1 : 0];
  const randomBits = 8 - bits.length;
  return (parseInt(bits, 2) << randomBits) | dice.throw("values", 1 << randomBits);
}
