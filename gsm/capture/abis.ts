// The links between a BSC and its BTS: RSL (TS 48.058) and OML (TS 52.021), in IPA frames.
import { identityIn, IPA_HEADER_BYTES, streamOf } from "./ipa-frame.ts";
import { dedicatedChannel, readCommonBlock, readLayer3 } from "./layer3.ts";
import { ELEMENTS } from "./layouts.ts";
import { between, type Content, type Crossing, type Message } from "./message.ts";
import { OML, RSL } from "./names.ts";
import type { Parties } from "./parties.ts";

const STREAM = { lastRsl: 0x3f, oml: 0xff };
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
    stream === STREAM.oml
      ? readOml(bytes)
      : stream <= STREAM.lastRsl
        ? readRsl(bytes, isUplink)
        : [];
  const { arfcns, instance, channel: number } = contents[0]?.elements ?? {};
  if (instance && arfcns && arfcns.length > 1)
    parties.noteCarrier(bts, instance.readUInt8(1), arfcns.readUInt16BE());
  const arfcn = parties.arfcnOf(bts, link.trx);
  const channel =
    number && arfcn !== undefined ? dedicatedChannel(arfcn, number.readUInt8()) : undefined;
  const way = between(crossing, bts, parties.of("BSC", link.server));
  return contents.map((content) => ({ ...way, ...content, channel }));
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
