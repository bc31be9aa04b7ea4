// The links between a BSC and its BTS: RSL (TS 48.058) and OML (TS 52.021), in IPA frames.
import { inAllocationOrder } from "../coding/hopping.ts";
import { identityIn, IPA_HEADER_BYTES, streamOf } from "./ipa-frame.ts";
import { dedicatedChannel, readCommonBlock, readLayer3 } from "./layer3.ts";
import { ELEMENTS } from "./layouts.ts";
import { between, type Content, type Crossing, type End, type Message } from "./message.ts";
import { OML, RSL } from "./names.ts";
import type { Parties } from "./parties.ts";

export const ABIS_STREAM = { lastRsl: 0x3f, oml: 0xff };
const RSL_HEADER = 2;
/** There are many, and nothing reads them: measurements, and the loads of the common channels. */
const RSL_REPORTS = [0x12, 0x19, 0x28];
const FORMATTED = 0x80;
const OML_TYPE_AT = 4;

export function decodeAbis(frame: Buffer, crossing: Crossing, parties: Parties): Message[] {
  const { link, isUplink } = crossing;
  const [, unit, trx] = /(\d+)\/\d+\/(\d+)/.exec(identityIn(frame)) ?? [];
  if (unit !== undefined) {
    const name = `the ${crossing.interface} link of unit ${unit}, TRX ${trx}`;
    Object.assign(link, { name, unit: Number(unit), trx: Number(trx) });
  }
  const bts = parties.of("BTS", link.unit === undefined ? "" : `unit ${link.unit}`);
  const [stream, bytes] = [streamOf(frame), frame.subarray(IPA_HEADER_BYTES)];
  const contents =
    stream === ABIS_STREAM.oml
      ? readOml(bytes)
      : stream <= ABIS_STREAM.lastRsl
        ? readRsl(bytes, isUplink)
        : [];
  if (contents[0]) noteCarriers(contents[0], bts, parties);
  const channel = contents[0] && channelOf(contents[0], bts, link.trx, parties);
  const way = between(crossing, bts, parties.of("BSC", link.server));
  return contents.map((content) => ({ ...way, ...content, channel }));
}

function noteCarriers(
  { name, elements: { arfcns, instance, maio } }: Content,
  bts: End,
  parties: Parties,
): void {
  const [, trx, timeslot = 0] = instance ?? [];
  const list = Array.from(
    { length: (arfcns?.length ?? 0) >> 1 },
    (_, at) => arfcns?.readUInt16BE(2 * at) ?? 0,
  );
  if (trx === undefined) return;
  if (name === "Set Channel Attributes")
    parties.noteHopping(
      bts,
      trx,
      timeslot,
      maio && inAllocationOrder(list)[maio.readUInt8() % list.length],
    );
  else if (list[0] !== undefined) parties.noteCarrier(bts, trx, list[0]);
}

function channelOf(
  { elements }: Content,
  bts: End,
  trx: number | undefined,
  parties: Parties,
): string | undefined {
  const [number] = elements.channel ?? [];
  const arfcn = number === undefined ? undefined : parties.arfcnOf(bts, trx, number & 7);
  const channel = arfcn === undefined ? undefined : dedicatedChannel(arfcn, number ?? 0);
  // It begins with the identifier of a Channel Description (TS 48.058 §9.3.5).
  if (channel && elements.identification)
    parties.noteActivation(elements.identification.subarray(1, 4), channel);
  return channel;
}

/** Its key, and that of what it carries, is its channel number in hexadecimal. */
function readRsl(bytes: Buffer, isUplink: boolean): Content[] {
  const [, type] = bytes;
  if (type === undefined || RSL_REPORTS.includes(type)) return [];
  const elements = ELEMENTS.rsl.read(bytes.subarray(RSL_HEADER));
  const { channel, layer3, immediateAssignment, informationType } = elements;
  const key = channel?.toString("hex") ?? "";
  const carried = [
    ...(layer3 && !informationType ? readLayer3(layer3, isUplink) : []),
    ...(immediateAssignment ? readCommonBlock(immediateAssignment) : []),
  ];
  const name = RSL.get(type) ?? `RSL message ${type}`;
  return [{ name, key, bytes, elements }, ...carried.map((content) => ({ ...content, key }))];
}

/** Its key is its object: class, BTS, TRX and timeslot, in hexadecimal. */
function readOml(bytes: Buffer): Content[] {
  const name = bytes[0] === FORMATTED && OML.get(bytes[OML_TYPE_AT] ?? 0);
  if (!name) return [];
  const body = bytes.subarray(OML_TYPE_AT + 1);
  return [{ name, key: body.toString("hex", 0, 4), bytes, elements: ELEMENTS.oml.read(body) }];
}
