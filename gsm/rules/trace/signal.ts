import { describeLayer3 } from "../../capture/layer3.ts";

/** One message, as the rules read it. */
export interface Signal {
  /** Seconds since the epoch. */
  at: number;
  name: string;
  /** It goes towards the core: from the phone, the BTS or the BSC, or to an HLR or a gateway. */
  isUplink: boolean;
  /** What a request and its answer have in common, such as a transaction or a channel. */
  key: string;
  bytes: Buffer;
  elements: ReadonlyMap<number, Buffer>;
}

/** The signals of one link or connection, in their order. */
export interface Dialogue {
  name: string;
  /** The daemons that carry it: each an address, or a `PARTY`. */
  ends: string[];
  signals: Signal[];
  /** It is known to have been alive until then. */
  observedUntil: number;
}

/** Names for the daemons that a capture does not show by their address. */
export const PARTY = {
  stp: "STP",
  point: (code: number): string => `point ${code}`,
  bts: (unit: number | undefined): string => `unit ${unit}`,
};

export const NO_ELEMENTS: ReadonlyMap<number, Buffer> = new Map();
/** In place of a length: the element says its own, in two octets. */
export const LONG = -1;

const SMS = 9;
const CP_DATA = 1;
const WITH_TRANSACTIONS = [3, SMS, 11];

/** By identifier. One that is not in `lengths` has its length in the next octet. */
export function readElements(
  bytes: Buffer,
  lengths: Readonly<Record<number, number>>,
): Map<number, Buffer> {
  const elements = new Map<number, Buffer>();
  for (let at = 0; at < bytes.length;) {
    const [identifier = 0, first = 0, second = 0] = bytes.subarray(at, at + 3);
    const known = lengths[identifier];
    const isLong = known === LONG;
    const start = at + (isLong ? 3 : known === undefined ? 2 : 1);
    at = start + (isLong ? (first << 8) | second : (known ?? first));
    elements.set(identifier, bytes.subarray(start, at));
  }
  return elements;
}

/** A message of a short message's relay layer comes after the CP-DATA that carries it. */
export function layer3Signals(at: number, isUplink: boolean, bytes: Buffer): Signal[] {
  const [first = 0, type] = bytes;
  const protocol = first & 0xf;
  const transaction = (first >> 4) ^ (isUplink ? 0 : 8);
  const key = WITH_TRANSACTIONS.includes(protocol) ? `${protocol}/${transaction}` : "";
  const name = describeLayer3(bytes)?.name ?? `message ${bytes.toString("hex", 0, 2)}`;
  const found = protocol === SMS && type === CP_DATA ? ["CP-DATA", name] : [name];
  return found.map((each) => ({ at, name: each, isUplink, key, bytes, elements: NO_ELEMENTS }));
}

export function named({ signals }: Pick<Dialogue, "signals">, ...names: string[]): Signal[] {
  return signals.filter(({ name }) => names.includes(name));
}

/** An element that is missing is empty. */
export function element({ elements }: Signal, identifier: number): Buffer {
  return elements.get(identifier) ?? Buffer.alloc(0);
}
