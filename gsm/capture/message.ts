// The one model of a message.
import type { ElementsOf } from "../coding/layout.ts";
import type { ElementName } from "./layouts.ts";
import type { InterfaceName, MessageName } from "./names.ts";

/** From the phone to the core, as a chart has them. */
export const ROLES = [
  "Phone",
  "BTS",
  "BSC",
  "BSC's MGW",
  "CBC",
  "MME",
  "MSC",
  "MSC's MGW",
  "PBX",
  "ESME",
  "SGSN",
  "GGSN",
  "HLR",
  "EUSE",
  "SMSC",
] as const;
export type Role = (typeof ROLES)[number];

/** One decoder has one object for each. */
export interface End {
  readonly role: Role;
  /** A daemon's address, or such as `unit 200` for a BTS. Empty for a phone. */
  readonly id: string;
}

/** An SCCP connection, a TCP connection, or the datagrams between two ports. */
export interface Link {
  name: string;
  /** Addresses. On the A interface, the point codes of the BSC and the MSC. */
  client: string;
  server: string;
  /** When it last carried anything, such as a keep-alive. */
  heardAt: number;
  /** These two are known once a BTS has said who it is. */
  unit?: number;
  trx?: number;
  /** Of an SCCP connection, from 1. */
  connection?: number;
  /** Such as `IMSI 901700000000001`, once the MSC has told the BSC. */
  subscriber?: string | undefined;
}

export type Elements = ElementsOf<ElementName>;

export interface Content {
  /** One of no known type is such as `RSL message 99`. */
  name: MessageName | `${string} message ${string}`;
  /** What a request and its answer have in common, such as a transaction or a channel's number. */
  key: string;
  bytes: Buffer;
  elements: Elements;
}

/** A packet's way over an interface. */
export interface Crossing {
  /** Seconds since the epoch. */
  at: number;
  interface: InterfaceName;
  link: Link;
  /** It goes towards the core: from the phone, the BTS or the BSC, or else to the server. */
  isUplink: boolean;
}

/** One message on one interface. One that another carries comes after that one. */
export interface Message extends Content, Crossing {
  from: End;
  to: End;
  /** Its dedicated channel, as `ARFCN/timeslot.subslot`. */
  channel?: string | undefined;
  /** The one to which it sends its phone. */
  nextChannel?: string | undefined;
  /** Its phone's identity, where the message tells it and not its connection. */
  subscriber?: string | undefined;
}

export function between(
  crossing: Crossing,
  lower: End,
  upper: End,
): Crossing & Pick<Message, "from" | "to"> {
  const [from, to] = crossing.isUplink ? [lower, upper] : [upper, lower];
  return { ...crossing, from, to };
}

export function isOneOf(
  { name }: Pick<Content, "name">,
  ...names: readonly MessageName[]
): boolean {
  return names.some((each) => each === name);
}
