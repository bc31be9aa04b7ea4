// The components of a USSD dialogue, as a Facility element has them (TS 24.080 §3.6, §4.2).
import { DEFAULT_ALPHABET, fromUnicode, toUnicode, UCS2 } from "./default-alphabet.ts";
import { lv, MalformedMessage, octets, Reader } from "./reader.ts";
import { packSeptets, unpackSeptets } from "./septets.ts";

export const OPERATION = { process: 59, request: 60, notify: 61 } as const;
export const USSD_ERROR = { unexpectedDataValue: 36, busy: 72 } as const;
/** Of a USSD string (TS 29.002 §17.7.4). */
export const MOST_USSD_OCTETS = 160;

const TAG = { integer: 0x02, octetString: 0x04, sequence: 0x30 } as const;
const COMPONENT = { invoke: 0xa1, result: 0xa2, error: 0xa3 } as const;
const LONG_LENGTH = 0x81;

export interface UssdString {
  /** The data coding scheme of TS 23.038 §5. */
  coding: number;
  data: Buffer;
}

export type Component = { id: number } & (
  | { kind: "invoke"; operation: number; string: UssdString }
  /** That of a notification is empty. */
  | { kind: "result"; operation?: number; string?: UssdString }
  | { kind: "error"; code: number }
);

/** In the default alphabet if that has all its characters, and otherwise in UCS-2. */
export function ussdString(text: string): UssdString {
  const septets = fromUnicode(text);
  return septets === undefined
    ? { coding: UCS2, data: Buffer.from(text, "utf16le").swap16() }
    : { coding: DEFAULT_ALPHABET, data: packSeptets(septets) };
}

export function textOf({ coding, data }: UssdString): string {
  if (coding <= DEFAULT_ALPHABET) return toUnicode(unpackSeptets(data));
  return coding === UCS2
    ? new TextDecoder("utf-16be", { ignoreBOM: true }).decode(data)
    : data.toString("latin1");
}

export function encodeComponent(component: Component): Buffer {
  const id = ber(TAG.integer, component.id);
  if (component.kind === "error") return ber(COMPONENT.error, id, ber(TAG.integer, component.code));
  const { kind, operation, string } = component;
  if (operation === undefined || !string) return ber(COMPONENT[kind], id);
  const argument = [ber(TAG.octetString, string.coding), ber(TAG.octetString, string.data)];
  const body = [ber(TAG.integer, operation), ber(TAG.sequence, ...argument)];
  return ber(COMPONENT[kind], id, ...(kind === "result" ? [ber(TAG.sequence, ...body)] : body));
}

/** The first component. A reject gives `undefined`, as does an invoke without a USSD string. */
export function decodeComponent(facility: Buffer): Component | undefined {
  const [first, second, third] = members(members(facility)[0]);
  const id = first?.[0];
  if (id === undefined) return undefined;
  if (facility[0] === COMPONENT.error) return { kind: "error", id, code: second?.[0] ?? 0 };
  if (facility[0] === COMPONENT.result)
    return { kind: "result", id, ...readOperation(...members(second)) };
  const invoked = facility[0] === COMPONENT.invoke && readOperation(second, third);
  return invoked ? { kind: "invoke", id, ...invoked } : undefined;
}

function readOperation(
  code?: Buffer,
  argument?: Buffer,
): { operation: number; string: UssdString } | undefined {
  const operation = Object.values(OPERATION).find((each) => each === code?.[0]);
  if (operation === undefined) return undefined;
  const [[coding] = [], data] = members(argument);
  if (coding === undefined || !data) throw new MalformedMessage("it has no USSD string");
  return { operation, string: { coding, data } };
}

function ber(tag: number, ...content: (number | Buffer)[]): Buffer {
  const value = octets(...content);
  return value.length < 0x80 ? octets(tag, lv(value)) : octets(tag, LONG_LENGTH, lv(value));
}

/** The values of the BER elements that follow each other in `content`. */
function members(content: Buffer = Buffer.alloc(0)): Buffer[] {
  const reader = new Reader(content);
  const values = [];
  while (!reader.done) {
    const [, length = 0] = reader.bytes(2);
    values.push(length === LONG_LENGTH ? reader.lv() : reader.bytes(length));
  }
  return values;
}
