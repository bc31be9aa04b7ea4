// The A interface, connection by connection (TS 48.006, TS 48.008).
import { describeIdentity } from "../coding/identities.ts";
import { readLayer3 } from "./layer3.ts";
import { ELEMENTS } from "./layouts.ts";
import { between, type Content, type End, isOneOf, type Link, type Message } from "./message.ts";
import { BSSMAP, SCCP } from "./names.ts";
import type { Packet } from "./packets.ts";
import type { Parties } from "./parties.ts";
import { lengthValue, SCCP_TYPE, type Transfer, transfersIn, userData } from "./sccp.ts";

export const DTAP = 1;
/** The first message of a point that has had nothing but resets is one of these, or answers one. */
const FROM_A_BSC = ["Complete Layer 3 Information"] as const;
const FROM_AN_MSC = ["Paging", "Handover Request"] as const;

export type IsController = (pointCode: number) => boolean;

export function readBssap(bssap: Buffer, isUplink: boolean): Content[] {
  if (bssap[0] === DTAP) return readDtap(lengthValue(bssap, 2), isUplink);
  const bytes = lengthValue(bssap, 1);
  const [type] = bytes;
  if (type === undefined) return [];
  const name = BSSMAP.get(type) ?? `BSSMAP message ${type}`;
  const elements = ELEMENTS.bssmap.read(bytes.subarray(1));
  const first = name === "Complete Layer 3 Information" && elements.layer3;
  return [{ name, key: "", bytes, elements }, ...(first ? readDtap(first, isUplink) : [])];
}

function readDtap(bytes: Buffer, isUplink: boolean): Content[] {
  const known = readLayer3(bytes, isUplink);
  const name = `DTAP message ${bytes.toString("hex", 0, 2)}` as const;
  return known.length > 0 ? known : [{ name, key: "", bytes, elements: {} }];
}

/** Each message is captured twice, and is taken on its way to the STP. */
export class AInterfaceDecoder {
  readonly #parties: Parties;
  readonly #isController: IsController | undefined;
  readonly #addresses = new Map<number, string>();
  readonly #seenAsController = new Map<number, boolean>();
  /** By a point code, and the reference that this point has chosen. */
  readonly #connections = new Map<string, Link>();
  #opened = 0;

  /** Without `isController`, the messages show which points are BSCs. */
  constructor(parties: Parties, isController: IsController | undefined) {
    this.#parties = parties;
    this.#isController = isController;
  }

  decode({ payload, source, destination, time }: Packet, isToStp: boolean): Message[] {
    return [...transfersIn(payload)].flatMap((transfer) => {
      if (isToStp) this.#addresses.set(transfer.origin, source);
      else this.#addresses.set(transfer.destination, destination);
      return isToStp ? this.#read(transfer, time) : [];
    });
  }

  #read(transfer: Transfer, at: number): Message[] {
    const { origin, destination, sccp } = transfer;
    const bssap = userData(sccp) ?? Buffer.of();
    const isUplink = this.#isController?.(origin) ?? this.#comesFromController(transfer, bssap);
    const [bsc, msc] = isUplink ? [origin, destination] : [destination, origin];
    const own = { name: "the A interface", client: `${bsc}`, server: `${msc}`, heardAt: at };
    const isAlone = sccp[0] === SCCP_TYPE.unitdata;
    const link: Link | undefined = isAlone ? own : this.#connectionOf(transfer, own);
    if (!link) return [];
    const contents = readBssap(bssap, isUplink);
    const name = SCCP.get(sccp.readUInt8());
    if (name) contents.unshift({ name, key: "", bytes: sccp, elements: {} });
    const naming = contents.find((each) =>
      isOneOf(each, "Common ID", "Handover Request", "Paging"),
    );
    if (naming?.elements.imsi) {
      link.subscriber = describeIdentity(naming.elements.imsi);
      if (!isAlone) link.name = `the connection of ${link.subscriber}`;
    }
    const crossing = { at, interface: "A", link, isUplink } as const;
    const way = between(crossing, this.#end("BSC", bsc), this.#end("MSC", msc));
    return contents.map((content) => ({ ...way, ...content }));
  }

  #comesFromController({ origin, destination }: Transfer, bssap: Buffer): boolean {
    const known = this.#seenAsController;
    const earlier =
      known.get(origin) ?? (known.has(destination) ? !known.get(destination) : undefined);
    if (earlier !== undefined) return earlier;
    const [first] = readBssap(bssap, true);
    if (!first || !isOneOf(first, ...FROM_A_BSC, ...FROM_AN_MSC)) return true;
    const isFromBsc = isOneOf(first, ...FROM_A_BSC);
    known.set(origin, isFromBsc).set(destination, !isFromBsc);
    return isFromBsc;
  }

  #connectionOf({ origin, destination, sccp }: Transfer, opening: Link): Link | undefined {
    const reference = (point: number, start: number): string =>
      `${point} ${sccp.toString("hex", start, start + 3)}`;
    if (sccp[0] === SCCP_TYPE.request) {
      const connection = ++this.#opened;
      const link = { ...opening, name: `connection ${connection} of the A interface`, connection };
      this.#connections.set(reference(origin, 1), link);
      return link;
    }
    const link = this.#connections.get(reference(destination, 1));
    if (link && sccp[0] === SCCP_TYPE.confirm) this.#connections.set(reference(origin, 4), link);
    return link;
  }

  #end(role: "BSC" | "MSC", point: number): End {
    return this.#parties.of(role, this.#addresses.get(point));
  }
}
