// The A interface, connection by connection (TS 48.008, ITU-T Q.713).
import { BSSMAP_NAMES, type Transfer, userData } from "../../capture/a-interface.ts";
import { mobileIdentity } from "../../capture/layer3.ts";
import { lengthValue, names } from "../../capture/message.ts";
import {
  type Dialogue,
  layer3Signals,
  NO_ELEMENTS,
  PARTY,
  readElements,
  type Signal,
} from "./signal.ts";

export interface Connection extends Dialogue {
  /** Point codes. */
  bsc: number;
  msc: number;
  /** Such as `IMSI 901700000000001`, once the MSC has told the BSC. */
  subscriber?: string | undefined;
}

export const BSSMAP_IE = {
  cause: 0x04,
  cell: 0x05,
  imsi: 0x08,
  tmsi: 0x09,
  encryption: 0x0a,
  channelType: 0x0b,
  classmark2: 0x12,
  layer3: 0x17,
  cells: 0x1a,
  chosenChannel: 0x21,
  chosenCipher: 0x2c,
  speechVersion: 0x40,
  transportAddress: 0x7c,
  codecList: 0x7d,
  chosenCodec: 0x7e,
  callId: 0x7f,
} as const;

const SCCP = { request: 1, confirm: 2, unitdata: 9 };
const SCCP_NAMES = names(
  "02 SCCP Confirm; 03 SCCP Refused; 04 SCCP Released; 05 SCCP Release Complete",
);
const MORE_NAMES = names(`13 BSSMAP Handover Command; 14 BSSMAP Handover Complete; 2f Common ID;
  30 Reset; 31 Reset Acknowledge; 52 Paging; 57 Complete Layer 3 Information;
  1b Handover Detect; 74 LCLS Connect Control; 76 LCLS Notification; 75 LCLS Connect Control Ack`);
const NAMING = ["Common ID", "Handover Request"];
const DTAP = 1;
const LENGTHS = Object.fromEntries(
  Object.entries({
    0: [0x1b, 0x85, 0x8c, 0x8e, 0x8f, 0xf0],
    1: [0x15, 0x19, 0x1d, 0x21, 0x23, 0x24, 0x2c, 0x2d, 0x31, 0x40, 0x8a, 0x8b, 0x8d, 0xf1],
    2: [0x01],
    4: [0x7f],
    16: [0x83],
  }).flatMap(([length, identifiers]) => identifiers.map((each) => [each, Number(length)])),
);

export const hasOwnLength = (identifier: number): boolean => !(identifier in LENGTHS);

export const A_NAMES = [...BSSMAP_NAMES.values(), ...MORE_NAMES.values()];

export class ATrace {
  readonly connections: Connection[] = [];
  /** Pagings and resets, each with the point code of its BSC as its key. */
  readonly connectionless: Signal[] = [];
  readonly #isController: (pointCode: number) => boolean;
  /** By a point code, and the reference that this point has chosen. */
  readonly #known = new Map<string, Connection>();

  constructor(isController: (pointCode: number) => boolean) {
    this.#isController = isController;
  }

  read({ origin, destination, sccp }: Transfer, at: number): void {
    const isUplink = this.#isController(origin);
    const [bsc, msc] = isUplink ? [origin, destination] : [destination, origin];
    const type = sccp.readUInt8(0);
    const bssap = userData(sccp);
    const signals = bssap ? bssapSignals(at, isUplink, bssap) : [];
    if (type === SCCP.unitdata) {
      this.connectionless.push(...signals.map((signal) => ({ ...signal, key: String(bsc) })));
      return;
    }
    const reference = (point: number, start: number): string =>
      `${point} ${sccp.toString("hex", start, start + 3)}`;
    const connection =
      type === SCCP.request ? this.#open(bsc, msc) : this.#known.get(reference(destination, 1));
    if (!connection) return;
    if (type === SCCP.request) this.#known.set(reference(origin, 1), connection);
    if (type === SCCP.confirm) this.#known.set(reference(origin, 4), connection);
    const name = SCCP_NAMES.get(type);
    if (name) signals.unshift({ at, name, isUplink, key: "", bytes: sccp, elements: NO_ELEMENTS });
    connection.signals.push(...signals);
    const imsi = signals.find((each) => NAMING.includes(each.name))?.elements.get(BSSMAP_IE.imsi);
    if (!imsi) return;
    connection.subscriber = mobileIdentity(imsi);
    connection.name = `the connection of ${connection.subscriber}`;
  }

  #open(bsc: number, msc: number): Connection {
    const name = `connection ${this.connections.length + 1} of the A interface`;
    const ends = [PARTY.point(bsc), PARTY.stp, PARTY.point(msc)];
    const connection = { name, ends, bsc, msc, signals: [], observedUntil: 0 };
    this.connections.push(connection);
    return connection;
  }
}

/** The first message of a phone comes after the one that carries it. */
export function bssapSignals(at: number, isUplink: boolean, bssap: Buffer): Signal[] {
  if (bssap[0] === DTAP) return layer3Signals(at, isUplink, lengthValue(bssap, 2));
  const bytes = lengthValue(bssap, 1);
  const type = bytes.readUInt8(0);
  const name = BSSMAP_NAMES.get(type) ?? MORE_NAMES.get(type) ?? `BSSMAP message ${type}`;
  const elements = readElements(bytes.subarray(1), LENGTHS);
  const first = name.startsWith("Complete Layer 3") && elements.get(BSSMAP_IE.layer3);
  const carried = first ? layer3Signals(at, isUplink, first) : [];
  return [{ at, name, isUplink, key: "", bytes, elements }, ...carried];
}
