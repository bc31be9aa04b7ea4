// Version 8 of osmo-msc's MNCC socket. Its messages are C structures, here of a little-endian host.
import { names, typesOf } from "./names.ts";
import { MalformedMessage } from "./reader.ts";

export const MNCC = names(`101 MNCC_SETUP_REQ; 102 MNCC_SETUP_IND; 103 MNCC_SETUP_RSP;
  104 MNCC_SETUP_CNF; 105 MNCC_SETUP_COMPL_REQ; 106 MNCC_SETUP_COMPL_IND; 107 MNCC_CALL_CONF_IND;
  108 MNCC_CALL_PROC_REQ; 10a MNCC_ALERT_REQ; 10b MNCC_ALERT_IND; 10d MNCC_NOTIFY_IND;
  10e MNCC_DISC_REQ; 10f MNCC_DISC_IND; 110 MNCC_REL_REQ; 111 MNCC_REL_IND; 112 MNCC_REL_CNF;
  114 MNCC_FACILITY_IND; 115 MNCC_START_DTMF_IND; 116 MNCC_START_DTMF_RSP; 118 MNCC_STOP_DTMF_IND;
  119 MNCC_STOP_DTMF_RSP; 11b MNCC_MODIFY_IND; 11e MNCC_MODIFY_REJ; 11f MNCC_HOLD_IND;
  120 MNCC_HOLD_CNF; 122 MNCC_RETRIEVE_IND; 123 MNCC_RETRIEVE_CNF; 126 MNCC_USERINFO_IND;
  128 MNCC_REJ_IND; 204 MNCC_RTP_CREATE; 205 MNCC_RTP_CONNECT; 400 MNCC_SOCKET_HELLO`);
const TYPES = typesOf(MNCC);
export type MnccName = keyof typeof TYPES;

/** What an RTP message says of its codec. */
export const FRAME_TYPES = names("300 fr; 301 efr; 302 hr; 303 amr");

const VERSION = 8;
const AT = { reference: 4, present: 8, called: 104, signal: 796, emergency: 812 };
const HELLO = { bytes: 32, version: 4, called: 16, signal: 20, emergency: 24 };
const SDP_BYTES = 1024;
/** Later releases add to the end of the first, and accept it without that. */
const BYTES = { signalling: 1876, rtp: 1168 };
const AF_INET = 2;
const ISDN_PLAN = 1;
const INTERNATIONAL = 1;
/** The private network that serves the remote user, in the coding of GSM (TS 24.008 §10.5.4.11). */
const CAUSE_ORIGIN = { location: 5, coding: 3 };

export interface Mncc {
  name: MnccName;
  callReference: number;
  /** As the structure has it, to be passed on. */
  bearer?: Buffer | undefined;
  called?: string | undefined;
  calling?: string | undefined;
  cause?: number | undefined;
  keypad?: string | undefined;
  imsi?: string | undefined;
  sdp?: string | undefined;
  /** These are of the RTP messages. One without an address tells of a failure. */
  rtp?: { address: string; port: number } | undefined;
  payloadType?: number | undefined;
  frameType?: number | undefined;
}

type Content = Omit<Mncc, "name" | "callReference">;

interface Field<T> {
  at: number;
  /** Its bit among those that say what is present. */
  flag?: number;
  read(from: Buffer): T | undefined;
  write(to: Buffer, value: T): void;
}
type Fields = { [Name in keyof Content]?: Field<NonNullable<Content[Name]>> };

type Format<T> = Pick<Field<T>, "read" | "write">;

const text = (room: number): Format<string> => ({
  read: (from) => from.toString("latin1", 0, room).replace(/\0.*/s, "") || undefined,
  write: (to, value) => void to.write(value, 0, room - 1, "latin1"),
});
const integer: Format<number> = {
  read: (from) => from.readUInt32LE(),
  write: (to, value) => void to.writeUInt32LE(value),
};
const DIGITS = { at: 16, ...text(33) };
const number: Format<string> = {
  read: (from) =>
    (from.readUInt32LE() === INTERNATIONAL ? "+" : "") +
    (DIGITS.read(from.subarray(DIGITS.at)) ?? ""),
  write(to, value) {
    to.writeUInt32LE(value.startsWith("+") ? INTERNATIONAL : 0);
    to.writeUInt32LE(ISDN_PLAN, 4);
    DIGITS.write(to.subarray(DIGITS.at), value.replace("+", ""));
  },
};

const SIGNALLING: Fields = {
  bearer: {
    at: 12,
    flag: 0x0001,
    read: (from) => from.subarray(0, AT.called - 12),
    write: (to, value) => void value.copy(to),
  },
  called: { at: AT.called, flag: 0x0002, ...number },
  calling: { at: 156, flag: 0x0004, ...number },
  cause: {
    at: 312,
    flag: 0x0020,
    read: (from) => from.readUInt32LE(16),
    write(to, value) {
      to.writeUInt32LE(CAUSE_ORIGIN.location);
      to.writeUInt32LE(CAUSE_ORIGIN.coding, 4);
      to.writeUInt32LE(value, 16);
    },
  },
  keypad: { at: 800, flag: 0x1000, ...text(2) },
  imsi: { at: 816, ...text(16) },
  sdp: { at: 850, ...text(SDP_BYTES) },
};

const RTP: Fields = {
  rtp: {
    at: 8,
    read: (from) =>
      from.readUInt16LE() === AF_INET
        ? { address: from.subarray(4, 8).join("."), port: from.readUInt16BE(2) }
        : undefined,
    write(to, { address, port }) {
      to.writeUInt16LE(AF_INET);
      to.writeUInt16BE(port, 2);
      to.set(address.split(".").map(Number), 4);
    },
  },
  payloadType: { at: 136, ...integer },
  frameType: { at: 140, ...integer },
  sdp: { at: 144, ...text(SDP_BYTES) },
};

function structureOf(name: MnccName): { fields: [string, Field<unknown>][]; length: number } {
  if (name === "MNCC_SOCKET_HELLO") return { fields: [], length: HELLO.bytes };
  return name.startsWith("MNCC_RTP")
    ? { fields: Object.entries(RTP), length: BYTES.rtp }
    : { fields: Object.entries(SIGNALLING), length: BYTES.signalling };
}

export function encodeMncc(message: Mncc): Buffer {
  const { fields, length } = structureOf(message.name);
  const bytes = Buffer.alloc(length);
  bytes.writeUInt32LE(TYPES[message.name]);
  bytes.writeUInt32LE(message.callReference, AT.reference);
  for (const [name, field] of fields) {
    const value: unknown = Reflect.get(message, name);
    if (value === undefined) continue;
    field.write(bytes.subarray(field.at), value);
    if (field.flag) bytes.writeUInt32LE(bytes.readUInt32LE(AT.present) | field.flag, AT.present);
  }
  return bytes;
}

/** One of no known type gives `undefined`. */
export function decodeMncc(bytes: Buffer): Mncc | undefined {
  const name = bytes.length > AT.present && MNCC.get(bytes.readUInt32LE());
  if (!name) return undefined;
  const { fields, length } = structureOf(name);
  // A message may end with the zero of its SDP.
  const whole = Buffer.concat([bytes], Math.max(length, bytes.length));
  const message: Mncc = { name, callReference: whole.readUInt32LE(AT.reference) };
  for (const [key, field] of fields) {
    const isPresent = !field.flag || whole.readUInt32LE(AT.present) & field.flag;
    const value = isPresent ? field.read(whole.subarray(field.at)) : undefined;
    if (value !== undefined) Reflect.set(message, key, value);
  }
  return message;
}

/** Throws unless the MSC's first message tells of the structures that are known here. */
export function checkHello(bytes: Buffer): void {
  if (decodeMncc(bytes)?.name !== "MNCC_SOCKET_HELLO" || bytes.length < HELLO.bytes)
    throw new MalformedMessage("its first message is no MNCC_SOCKET_HELLO");
  const version = bytes.readUInt32LE(HELLO.version);
  if (version !== VERSION)
    throw new MalformedMessage(`it speaks version ${version}, not ${VERSION}`);
  for (const field of ["called", "signal", "emergency"] as const) {
    const at = bytes.readUInt32LE(HELLO[field]);
    if (at !== AT[field])
      throw new MalformedMessage(`it has ${field} at ${at}, not at ${AT[field]}`);
  }
}
