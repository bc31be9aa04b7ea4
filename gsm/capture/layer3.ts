// The messages between a phone and the network (TS 24.007 §11.2.3).
import { isSequenced, PROTOCOL, TRANSACTION_FLAG } from "../coding/layer3.ts";
import { layout } from "../coding/layout.ts";
import { type AnyLayout, CALL_ELEMENTS, LAYER_3_ELEMENTS, PAGING_OF_SEVERAL } from "./layouts.ts";
import { type Content, type Elements, isOneOf } from "./message.ts";
import { CC, CP, GMM, type MessageName, MM, RP, RR, SM, SS } from "./names.ts";

/** By protocol and type. */
export const LAYER_3_NAMES: Record<number, ReadonlyMap<number, MessageName>> = {
  [PROTOCOL.rr]: RR,
  [PROTOCOL.mm]: MM,
  [PROTOCOL.cc]: CC,
  [PROTOCOL.ss]: SS,
  [PROTOCOL.sms]: CP,
  [PROTOCOL.gmm]: GMM,
  [PROTOCOL.sm]: SM,
};
const LAYOUTS: { [Name in MessageName]?: AnyLayout } = LAYER_3_ELEMENTS;
const UNNAMED = layout("", { hasSingleOctets: true });
const HEADER = 2;
const WITH_CALL_ELEMENTS: number[] = [PROTOCOL.cc, PROTOCOL.ss];
const WITH_TRANSACTIONS = [...WITH_CALL_ELEMENTS, PROTOCOL.sms];
/** Without its cause, one of these refuses and clears nothing (TS 24.008 §8.5). */
const NEED_A_CAUSE = [
  "Location Updating Reject",
  "CM Service Reject",
  "Disconnect",
  "RP-ERROR",
] as const;
const PAGING_TYPE_1 = 0x21;
/** TS 23.040 §9.2.3.1 */
const STATUS_REPORT = 2;
/** In the Dedicated Mode or TBF element. */
const FOR_PACKETS = 0x10;

export function protocolOf({ bytes }: Pick<Content, "bytes">): number {
  return (bytes[0] ?? 0) & 0xf;
}

/** None if its type is unknown. A message of SMS's relay layer comes after its CP-DATA. */
export function readLayer3(bytes: Buffer, isUplink: boolean): Content[] {
  const [first = 0, type = 0] = bytes;
  const protocol = protocolOf({ bytes });
  const name = LAYER_3_NAMES[protocol]?.get(isSequenced(protocol) ? type & 0x3f : type);
  if (name === undefined) return [];
  const transaction = (first >> 4) ^ (isUplink ? 0 : TRANSACTION_FLAG);
  const key = WITH_TRANSACTIONS.includes(protocol) ? `${protocol}/${transaction}` : "";
  const content = (each: MessageName): Content => {
    const elements = { transactionAndProtocol: bytes.subarray(0, 1), ...elementsOf(each, bytes) };
    return { name: each, key, bytes, elements };
  };
  const relayed = name === "CP-DATA" ? relayName(bytes) : undefined;
  return [name, ...(relayed ? [relayed] : [])]
    .map(content)
    .filter((each) => each.elements.cause || !isOneOf(each, ...NEED_A_CAUSE));
}

export function layoutOf(name: MessageName, bytes: Buffer): AnyLayout {
  const isOfSeveral = name === "RR Paging Request" && bytes[1] !== PAGING_TYPE_1;
  const usual = WITH_CALL_ELEMENTS.includes(protocolOf({ bytes })) ? CALL_ELEMENTS : UNNAMED;
  return isOfSeveral ? PAGING_OF_SEVERAL : (LAYOUTS[name] ?? usual);
}

function elementsOf(name: MessageName, bytes: Buffer): Elements {
  return layoutOf(name, bytes).read(bytes.subarray(HEADER));
}

function relayName(bytes: Buffer): MessageName | undefined {
  const { rpType, tpdu } = elementsOf("SMS Deliver", bytes);
  const name = rpType && RP.get(rpType.readUInt8() & 7);
  const isReport = name === "SMS Deliver" && ((tpdu?.[0] ?? 0) & 3) === STATUS_REPORT;
  return isReport ? "SMS Status Report" : name;
}

/** A block that starts with the pseudo length of TS 44.018 §10.5.2.19. */
export function readCommonBlock(block: Buffer): Content[] {
  const bytes = block.subarray(1);
  return protocolOf({ bytes }) === PROTOCOL.rr ? readLayer3(bytes, false) : [];
}

export function assignsPackets({ name, elements: { modes } }: Content): boolean {
  return name === "RR Immediate Assignment" && ((modes?.[0] ?? 0) & FOR_PACKETS) !== 0;
}

/** TS 44.018 table 9.1.8.1 */
export function isPacketRequest(accessByte: number): boolean {
  return accessByte >> 4 === 0b0111;
}

/** From a channel number (TS 48.058 §9.3.1), with which a Channel Description begins too. */
export function dedicatedChannel(arfcn: number, number: number): string | undefined {
  const type = number >> 3;
  if (type === 0 || type >= 0x10) return undefined;
  const subslot = type > 1 ? `.${type - 2 ** Math.floor(Math.log2(type))}` : "";
  return `${arfcn}/${number & 7}${subslot}`;
}
