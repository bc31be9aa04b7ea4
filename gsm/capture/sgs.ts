// SGsAP, between an MME and an MSC (TS 29.118 §8).
import { describeIdentity } from "../coding/identities.ts";
import { typesOf } from "../coding/names.ts";
import { octets } from "../coding/reader.ts";
import { readLayer3 } from "./layer3.ts";
import { ELEMENTS } from "./layouts.ts";
import type { Content, Elements, Message } from "./message.ts";
import { SGS } from "./names.ts";

const TYPES = typesOf(SGS);
export type SgsName = keyof typeof TYPES;

/** A phone's own message comes after the one that carries it. */
export function readSgs(
  bytes: Buffer,
  isUplink: boolean,
): (Content & Pick<Message, "subscriber">)[] {
  const name = SGS.get(bytes[0] ?? 0) ?? `SGsAP message ${bytes[0]}`;
  const elements: Elements = ELEMENTS.sgs.read(bytes.subarray(1));
  const subscriber = describeIdentity(elements.imsi);
  const carried = elements.layer3 ? readLayer3(elements.layer3, isUplink) : [];
  const own: Content = { name, key: subscriber ?? "", bytes, elements };
  return [own, ...carried].map((content) => ({ ...content, subscriber }));
}

export function writeSgs(name: SgsName, elements: Elements): Buffer {
  return octets(TYPES[name], ELEMENTS.sgs.edit(Buffer.of(), elements));
}
