// The signalling in a capture, with a message that is passed on from party to party as one row.
import { describeIdentity } from "../coding/identities.ts";
import { Decoder } from "./decoder.ts";
import { type Details, detailsOf } from "./details.ts";
import { assignsPackets, isPacketRequest } from "./layer3.ts";
import { type End, isOneOf, type Message, type Role, ROLES } from "./message.ts";
import { type InterfaceName, LLC, type MessageName, SCCP } from "./names.ts";
import { type Packet, readPackets } from "./packets.ts";

/** How many rows back a message may have started. Others overtake it on the slow air. */
const LOOK_BACK = 128;
const PAGINGS = ["Paging", "Paging Command", "RR Paging Request"] as const;
const UNDRAWN_INTERFACES: InterfaceName[] = ["OML", "SMPP", "CBSP"];
/** Carriers of other messages, and routine. */
const UNDRAWN: MessageName[] = [
  ...SCCP.values(),
  ...LLC.values(),
  ...(["CP-DATA", "RR System Information", "Complete Layer 3 Information", "Common ID"] as const),
  ...(["Reset", "Reset Acknowledge", "AUEP", "AUEP OK", "AUEP Error"] as const),
  ...(["SGsAP-UPLINK-UNITDATA", "SGsAP-DOWNLINK-UNITDATA", "MNCC_SOCKET_HELLO"] as const),
];
/** Of RSL's own messages. */
const DRAWN_OF_RSL: MessageName[] = [
  ...(["Channel Required", "Paging Command", "Handover Detection", "RF Channel Release"] as const),
  ...(["Channel Activation", "Channel Activation Ack"] as const),
  ...(["Error Indication", "Connection Failure"] as const),
];

/** It holds no octets, since a long capture has very many. */
export interface Row extends Details, Pick<Message, "name" | "at" | "channel" | "subscriber"> {
  /** Seconds since the first row. */
  time: number;
  from: Role;
  to: Role;
  /** Its two ends, and between them each party that has passed it on. */
  path: End[];
  /** The same on every hop. */
  key: string | undefined;
  /** These three follow a phone: its random access, and the channel and the TMSI that it is given. */
  accessByte?: number | undefined;
  nextChannel?: string | undefined;
  newIdentity?: string | undefined;
}

export function readSequence(capture: Buffer): Row[] {
  return sequenceReader()(readPackets(capture));
}

/** Takes a capture's packets in portions, and returns the rows so far. */
export function sequenceReader(): (packets: Iterable<Packet>) => Row[] {
  const decoder = new Decoder();
  const rows: Row[] = [];
  return (packets) => {
    for (const packet of packets) {
      for (const message of decoder.decode(packet).filter(isDrawn))
        add(rows, rowOf(message, rows[0]?.at ?? message.at));
    }
    return rows;
  };
}

function accessByteOf({ elements }: Message): number | undefined {
  return (elements.accessByte ?? elements.requestReference)?.[0];
}

const isAccess = (message: Message): boolean =>
  isOneOf(message, "Channel Request", "Channel Required");

function isDrawn(message: Message): boolean {
  const { name, elements } = message;
  if (name.includes(" message ") || UNDRAWN_INTERFACES.includes(message.interface)) return false;
  // A phone asks for a packet channel before nearly every packet.
  if (isAccess(message)) return !isPacketRequest(accessByteOf(message) ?? 0);
  if (message.interface === "RSL" && !elements.transactionAndProtocol)
    return isOneOf(message, ...DRAWN_OF_RSL) || name.endsWith(" Nack");
  return !isOneOf(message, ...UNDRAWN) && !assignsPackets(message);
}

function keyOf(message: Message): string | undefined {
  if (isAccess(message)) return `rach ${accessByteOf(message)}`;
  if (isOneOf(message, ...PAGINGS)) return "paging";
  const isPassedOn = message.elements.transactionAndProtocol && message.interface !== "Gb";
  return isPassedOn ? message.bytes.toString("hex") : undefined;
}

function rowOf(message: Message, start: number): Row {
  const { name, at, channel, subscriber, from, to, elements } = message;
  return {
    ...detailsOf(message),
    ...{ name, at, channel, subscriber, time: at - start, key: keyOf(message) },
    ...{ from: from.role, to: to.role, path: [from, to] },
    accessByte: accessByteOf(message),
    nextChannel: message.nextChannel,
    newIdentity: describeIdentity(elements.newIdentity),
  };
}

function add(rows: Row[], next: Row): void {
  const heading = ({ from, to }: Row): number => Math.sign(ROLES.indexOf(to) - ROLES.indexOf(from));
  const continues = (row: Row): boolean =>
    row.key === next.key &&
    row.path.at(-1) === next.path[0] &&
    heading(row) === heading(next) &&
    (!row.channel || !next.channel || row.channel === next.channel);
  const earlier = next.key === undefined ? undefined : rows.slice(-LOOK_BACK).find(continues);
  if (!earlier) return void rows.push(next);
  earlier.to = next.to;
  earlier.path.push(...next.path.slice(1));
  earlier.detail ??= next.detail;
  earlier.channel ??= next.channel;
}
