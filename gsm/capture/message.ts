export const PARTIES = [
  "Phone",
  "BTS",
  "BSC",
  "BSC's MGW",
  "MSC",
  "MSC's MGW",
  "SGSN",
  "GGSN",
  "HLR",
] as const;
export type Party = (typeof PARTIES)[number];

export interface Content {
  readonly name: string;
  /** An identity, a number or a cause. */
  readonly detail?: string | undefined;
  /** It ends a call for another reason than that somebody hung up. */
  readonly abnormal?: boolean;
  /** The same on every hop of a message that is passed on. */
  readonly key?: string | undefined;
}

/** One message on one interface. */
export interface Message extends Content {
  readonly from: Party;
  readonly to: Party;
  readonly channel?: string | undefined;
  /** Its phone's identity, where the interface tells it. */
  readonly subscriber?: string | undefined;
}

export function between(a: Party, b: Party, fromA: boolean): Pick<Message, "from" | "to"> {
  return fromA ? { from: a, to: b } : { from: b, to: a };
}

/** Reads a table such as `01 Accept; 0a Reject`, with the codes in hexadecimal. */
export function names(table: string): ReadonlyMap<number, string> {
  const rows = table.split(";").map((row) => row.trim());
  return new Map(rows.map((row) => [parseInt(row.slice(0, 2), 16), row.slice(3)]));
}

/** Digits packed two to a byte, low half first. */
export function bcd(bytes: Buffer): string {
  const halves = [...bytes].flatMap((byte) => [byte & 0xf, byte >> 4]);
  return halves.map((half) => "0123456789*#abc".charAt(half)).join("");
}

/** The value that follows a length byte at `at`. */
export function lengthValue(bytes: Buffer, at: number): Buffer {
  return bytes.subarray(at + 1, at + 1 + bytes.readUInt8(at));
}
