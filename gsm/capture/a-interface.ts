// The A interface: BSSAP (TS 48.008) in SCCP (Q.713) in M3UA (RFC 4666) in SCTP.
import { describeLayer3 } from "./layer3.ts";
import { between, lengthValue, names, type Content, type Message } from "./message.ts";

export const SCTP_OVER_UDP_PORT = 9899;

const DATA_CHUNK = 0;
const DATA_CHUNK_HEADER = 16;
const M3UA_TRANSFER = 1;
const PROTOCOL_DATA = 0x0210;
const ROUTING_LABEL = 12;
const SCCP = { request: 1, confirm: 2, data: 6, unitdata: 9, dataParameter: 0x0f } as const;
const BSSMAP = { completeLayer3: 0x57, paging: 0x52, layer3: 0x17 } as const;
const DTAP = 1;

export const BSSMAP_NAMES = names(`01 Assignment Request; 02 Assignment Complete;
  03 Assignment Failure; 10 Handover Request; 11 Handover Required; 12 Handover Request Acknowledge;
  16 Handover Failure; 17 Handover Performed; 1a Handover Required Reject;
  20 Clear Command; 21 Clear Complete; 22 Clear Request; 25 SAPI n Reject; 26 Confusion;
  53 Cipher Mode Command; 54 Classmark Update; 55 Cipher Mode Complete; 58 Classmark Request;
  59 Cipher Mode Reject`);

export class AInterfaceDecoder {
  /** The BSC is the one that opens connections. Addresses cannot tell: both may have the same. */
  #bscPointCode: number | undefined;
  /** Each message is captured twice, on its way to the STP and from it. */
  readonly #atStp = new Set<string>();

  decode(chunks: Buffer): Message[] {
    return [...transfersIn(chunks)].flatMap((transfer) => this.#decodeTransfer(transfer));
  }

  #decodeTransfer({ origin, sccp }: Transfer): Message[] {
    const identity = `${origin} ${sccp.toString("hex")}`;
    if (this.#atStp.delete(identity)) return [];
    this.#atStp.add(identity);
    if (sccp[0] === SCCP.request) this.#bscPointCode ??= origin;
    const bssap = userData(sccp);
    const content = bssap && describeBssap(bssap);
    if (!content || this.#bscPointCode === undefined) return [];
    return [{ ...content, ...between("BSC", "MSC", origin === this.#bscPointCode) }];
  }
}

/** An SCCP message, with the point codes of its two ends. */
export interface Transfer {
  origin: number;
  destination: number;
  sccp: Buffer;
}

export function* transfersIn(chunks: Buffer): Generator<Transfer> {
  for (const { tag, whole } of parameters(chunks)) {
    const m3ua = whole.subarray(DATA_CHUNK_HEADER);
    if (tag >> 8 !== DATA_CHUNK || m3ua[2] !== M3UA_TRANSFER) continue;
    const found = [...parameters(m3ua.subarray(8))].find((each) => each.tag === PROTOCOL_DATA);
    const data = found?.whole.subarray(4);
    if (!data) continue;
    const sccp = data.subarray(ROUTING_LABEL);
    yield { origin: data.readUInt32BE(0), destination: data.readUInt32BE(4), sccp };
  }
}

/** SCTP chunks and M3UA parameters have one shape: two bytes, a length, and padding to four. */
function* parameters(bytes: Buffer): Generator<{ tag: number; whole: Buffer }> {
  for (let at = 0; at + 4 <= bytes.length;) {
    const length = Math.max(bytes.readUInt16BE(at + 2), 4);
    yield { tag: bytes.readUInt16BE(at), whole: bytes.subarray(at, at + length) };
    at += Math.ceil(length / 4) * 4;
  }
}

export function userData(sccp: Buffer): Buffer | undefined {
  const follow = (pointerAt: number): number => pointerAt + sccp.readUInt8(pointerAt);
  const optionalData = (pointerAt: number): Buffer | undefined => {
    for (let at = follow(pointerAt); sccp[at]; at += 2 + sccp.readUInt8(at + 1)) {
      if (sccp[at] === SCCP.dataParameter) return lengthValue(sccp, at + 1);
    }
    return undefined;
  };
  switch (sccp.readUInt8(0)) {
    case SCCP.request:
      return optionalData(6);
    case SCCP.confirm:
      return optionalData(8);
    case SCCP.data:
      return lengthValue(sccp, follow(5));
    case SCCP.unitdata:
      return lengthValue(sccp, follow(4));
    default:
      return undefined;
  }
}

function describeBssap(bssap: Buffer): Content | undefined {
  if (bssap[0] === DTAP) return describeLayer3(lengthValue(bssap, 2));
  const type = bssap.readUInt8(2);
  if (type === BSSMAP.paging) return { name: "Paging Request", key: "paging" };
  if (type === BSSMAP.completeLayer3) {
    // The cell identifier comes first.
    const at = 5 + bssap.readUInt8(4);
    return bssap[at] === BSSMAP.layer3 ? describeLayer3(lengthValue(bssap, at + 1)) : undefined;
  }
  const name = BSSMAP_NAMES.get(type);
  return name === undefined ? undefined : { name };
}
