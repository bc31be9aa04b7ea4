// RSL (TS 48.058) and GSUP, which both travel in IPA frames over TCP.
import { channelRequest, describeCommonBlock } from "./air.ts";
import { causeName } from "./causes.ts";
import { ipaFrameLength } from "./ipa-frame.ts";
import { describeLayer3 } from "./layer3.ts";
import { bcd, between, lengthValue, names, type Content, type Message } from "./message.ts";
import type { Packet } from "./packets.ts";

export const RSL_PORT = 3003;
export const GSUP_PORT = 4222;

const STREAM = { lastRsl: 0x3f, extended: 0xee, gsup: 0x05 } as const;
const RSL = { linkLayer: 1, channelRequired: 0x13, paging: 0x15, assign: 0x16, encrypt: 0x26 };
const IE = { layer3: 0x0b } as const;
export const GSUP_IE = { imsi: 0x01, cause: 0x02, domain: 0x28 } as const;

const PACKET_DOMAIN = 1;

export const RSL_NAMES =
  names(`03 Error Indication; 21 Channel Activation; 22 Channel Activation Ack;
  23 Channel Activation Nack; 24 Connection Failure; 27 Handover Detection; 2b Mode Modify Nack;
  2e RF Channel Release; 72 Create Connection Nack; 75 Modify Connection Nack`);
const GSUP_PROCEDURES = names(`04 Update Location; 08 Send Auth Info; 0c Purge MS;
  10 Insert Subscriber Data; 14 Delete Subscriber Data; 1c Cancel Location; 20 Process SS;
  30 Check IMEI`);
const GSUP_KINDS = ["Request", "Error", "Result"];

export class IpaDecoder {
  readonly #streams = new Map<string, { next: number; pending: Buffer }>();

  /** The frames that this segment completes, each from its stream byte on. */
  frames({ flow, tcpSequence, payload }: Packet): Buffer[] {
    if (payload.length === 0) return [];
    const stream = this.#streams.get(flow);
    const ahead = stream ? (tcpSequence - stream.next) | 0 : 1;
    if (ahead < 0) return [];
    let pending = stream && ahead === 0 ? Buffer.concat([stream.pending, payload]) : payload;
    const frames: Buffer[] = [];
    for (let end; (end = ipaFrameLength(pending)); pending = pending.subarray(end))
      frames.push(pending.subarray(2, end));
    this.#streams.set(flow, { next: tcpSequence + payload.length, pending: Buffer.from(pending) });
    return frames;
  }
}

export function decodeRsl(frame: Buffer, fromBts: boolean): Message[] {
  const content = frame.readUInt8(0) <= STREAM.lastRsl ? describeRsl(frame.subarray(1)) : undefined;
  return content ? [{ ...content, ...between("BTS", "BSC", fromBts) }] : [];
}

function describeRsl(rsl: Buffer): Content | undefined {
  const type = rsl.readUInt8(1);
  // Every message below has its channel number in bytes 2 and 3, and then fixed elements.
  const layer3At = (at: number): Content | undefined =>
    rsl[at] === IE.layer3 ? describeLayer3(lengthValue(rsl, at + 2)) : undefined;
  const name = RSL_NAMES.get(type);
  if (name !== undefined) return { name };
  if (rsl.readUInt8(0) >> 1 === RSL.linkLayer) return layer3At(6);
  switch (type) {
    case RSL.channelRequired:
      return channelRequest(rsl.subarray(5));
    case RSL.paging:
      return { name: "Paging Request", key: "paging" };
    case RSL.assign:
      return describeCommonBlock(lengthValue(rsl, 5));
    case RSL.encrypt:
      return layer3At(8 + rsl.readUInt8(5));
    default:
      return undefined;
  }
}

export class GsupDecoder {
  /** The clients that have spoken for the packet domain, by address and port. */
  readonly #sgsns = new Set<string>();

  decode(frame: Buffer, packet: Packet): Message[] {
    const toHlr = packet.destinationPort === GSUP_PORT;
    const client = toHlr
      ? `${packet.source}:${packet.sourcePort}`
      : `${packet.destination}:${packet.destinationPort}`;
    return describeGsup(frame).map(({ isPacket, ...content }) => {
      if (isPacket && toHlr) this.#sgsns.add(client);
      return { ...content, ...between(this.#sgsns.has(client) ? "SGSN" : "MSC", "HLR", toHlr) };
    });
  }
}

export function gsupElements(frame: Buffer): Map<number, Buffer> {
  const elements = new Map<number, Buffer>();
  for (let at = 3; at + 1 < frame.length; at += 2 + frame.readUInt8(at + 1)) {
    elements.set(frame.readUInt8(at), lengthValue(frame, at + 1));
  }
  return elements;
}

export function describeGsup(frame: Buffer): (Content & { isPacket: boolean })[] {
  if (frame[0] !== STREAM.extended || frame[1] !== STREAM.gsup) return [];
  const type = frame.readUInt8(2);
  const procedure = GSUP_PROCEDURES.get(type & ~3);
  if (procedure === undefined) return [];
  const elements = gsupElements(frame);
  const cause = elements.get(GSUP_IE.cause)?.[0];
  const imsi = (type & 3) === 0 ? elements.get(GSUP_IE.imsi) : undefined;
  const detail = cause === undefined ? imsi && `IMSI ${bcd(imsi)}` : causeName("mm", cause);
  const name = `${procedure} ${GSUP_KINDS[type & 3]}`;
  return [{ name, detail, isPacket: elements.get(GSUP_IE.domain)?.[0] === PACKET_DOMAIN }];
}
