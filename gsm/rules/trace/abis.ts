// The links between a BSC and its BTS: RSL (TS 48.058) and OML (TS 52.021).
import { RSL_NAMES } from "../../capture/ipa.ts";
import { names } from "../../capture/message.ts";
import { type Dialogue, LONG, NO_ELEMENTS, PARTY, readElements, type Signal } from "./signal.ts";

export const OML_PORT = 3002;

export interface AbisLink extends Dialogue {
  kind: "rsl" | "oml";
  /** The BSC's address. */
  bsc: string;
  /** These two are known once the BTS has said who it is. */
  unit?: number;
  trx?: number;
}

export const RSL_IE = {
  channel: 0x01,
  activationType: 0x03,
  identification: 0x05,
  mode: 0x06,
  encryption: 0x07,
  handoverReference: 0x09,
  layer3: 0x0b,
  identity: 0x0c,
  msPower: 0x0d,
  pagingGroup: 0x0e,
  accessDelay: 0x11,
  requestReference: 0x13,
  timingAdvance: 0x18,
  informationType: 0x1e,
  broadcast: 0x27,
  immediateAssignment: 0x2b,
  multiRate: 0x36,
} as const;

const STREAM = { lastRsl: 0x3f, control: 0xfe, oml: 0xff };
const IDENTITY_RESPONSE = 0x05;
const FORMATTED = 0x80;
const IP_ACCESS = 0x7e;
/** There are many, and no rule reads them: measurements, and the loads of the common channels. */
const RSL_REPORTS = [0x12, 0x19, 0x28];

const MORE_RSL_NAMES = names(`01 Data Request; 02 Data Indication; 04 Establish Request;
  05 Establish Confirm; 06 Establish Indication; 07 Release Request; 08 Release Confirm;
  09 Release Indication; 11 BCCH Information; 13 Channel Required; 15 Paging Command;
  16 Immediate Assign Command; 1a SACCH Filling; 1c Error Report; 1d SMS Broadcast Command;
  25 Deactivate SACCH; 26 Encryption Command; 29 Mode Modify; 2a Mode Modify Ack;
  2f MS Power Control; 30 BS Power Control; 33 RF Channel Release Ack;
  70 Create Connection; 71 Create Connection Ack; 73 Modify Connection; 74 Modify Connection Ack;
  7f ETWS Command`);
export const ABIS_NAMES = [...RSL_NAMES.values(), ...MORE_RSL_NAMES.values()];
const RSL_LENGTHS = {
  ...lengthsOf(
    1,
    [1, 2, 3, 4, 9, 0x0d, 0x0e, 0x11, 0x14, 0x18, 0x1b, 0x1c, 0x1e, 0x28, 0x29, 0x2e],
  ),
  ...lengthsOf(2, [0x08, 0x0a, 0x0f, 0x17]),
  0x0b: LONG,
  0x13: 3,
};

const OML_REQUESTS = names(`41 Set BTS Attributes; 44 Set Radio Carrier Attributes;
  47 Set Channel Attributes; 69 Change Administrative State; 74 Opstart`);
const OML_LENGTHS = {
  ...lengthsOf(1, [0x04, 0x09, 0x0a, 0x0b, 0x0c, 0x0d, 0x18, 0x1f, 0x23, 0x2a, 0x2d, 0x40]),
  ...lengthsOf(2, [0x08, 0x2b]),
  ...lengthsOf(LONG, [0x05, 0x0e, 0x25, 0x99]),
  0x19: 6,
  0x33: 7,
};

/** `frame` begins with its IPA stream. */
export function readAbis(link: AbisLink, frame: Buffer, at: number, isUplink: boolean): void {
  const stream = frame.readUInt8(0);
  const bytes = frame.subarray(1);
  link.observedUntil = at;
  if (stream === STREAM.control && bytes[0] === IDENTITY_RESPONSE) {
    const [, unit, trx] = /(\d+)\/\d+\/(\d+)/.exec(bytes.toString("latin1")) ?? [];
    Object.assign(link, { unit: Number(unit), trx: Number(trx) });
    link.ends.push(PARTY.bts(link.unit));
    link.name = `the ${link.kind.toUpperCase()} link of unit ${unit}, TRX ${trx}`;
  }
  const signal = stream === STREAM.oml ? oml(bytes) : stream <= STREAM.lastRsl && rsl(bytes);
  if (signal) link.signals.push({ ...signal, at, isUplink, bytes });
}

type Parsed = Pick<Signal, "name" | "key" | "elements"> | undefined;

/** Its key is its channel number, in hexadecimal. */
function rsl(bytes: Buffer): Parsed {
  const type = bytes.readUInt8(1);
  if (RSL_REPORTS.includes(type)) return undefined;
  const name = RSL_NAMES.get(type) ?? MORE_RSL_NAMES.get(type) ?? `RSL message ${type}`;
  const key = bytes[2] === RSL_IE.channel ? bytes.toString("hex", 3, 4) : "";
  const isStandard = bytes[0] !== IP_ACCESS;
  const elements = isStandard ? readElements(bytes.subarray(2), RSL_LENGTHS) : NO_ELEMENTS;
  return { name, key, elements };
}

/** Its key is its object: class, BTS, TRX and timeslot, in hexadecimal. */
function oml(bytes: Buffer): Parsed {
  if (bytes[0] !== FORMATTED) return undefined;
  const type = bytes.readUInt8(4);
  const [name] = ["", " Ack", " Nack"].flatMap((kind, offset) => {
    const request = OML_REQUESTS.get(type - offset);
    return request === undefined ? [] : request + kind;
  });
  if (name === undefined) return undefined;
  const elements = readElements(bytes.subarray(9), OML_LENGTHS);
  return { name, key: bytes.toString("hex", 5, 9), elements };
}

function lengthsOf(length: number, identifiers: number[]): Record<number, number> {
  return Object.fromEntries(identifiers.map((identifier) => [identifier, length]));
}
