// GSUP, between an HLR and an MSC or an SGSN, in IPA frames.
import { decodeDigits } from "../coding/identities.ts";
import { typesOf } from "../coding/names.ts";
import { octets } from "../coding/reader.ts";
import { identityIn, IPA_HEADER_BYTES, ipaFrame, streamOf } from "./ipa-frame.ts";
import { ELEMENTS } from "./layouts.ts";
import { between, type Content, type Crossing, type End, type Link } from "./message.ts";
import type { Elements, Message } from "./message.ts";
import { GSUP } from "./names.ts";
import type { Parties } from "./parties.ts";

/** The stream, and the octet that begins its payload. */
export const GSUP_STREAM = { extended: 0xee, gsup: 0x05 };
const PACKET_DOMAIN = 1;
const TYPES = typesOf(GSUP);
export type GsupName = keyof typeof TYPES;

/** Who is neither an MSC nor an SGSN begins its name so. */
export function serviceNamedIn(frame: Buffer): "EUSE" | "SMSC" | undefined {
  return (["EUSE", "SMSC"] as const).find((role) => identityIn(frame).includes(`${role}-`));
}

export function writeGsup(name: GsupName, elements: Elements): Buffer {
  const message = octets(GSUP_STREAM.gsup, TYPES[name], ELEMENTS.gsup.edit(Buffer.of(), elements));
  return ipaFrame(GSUP_STREAM.extended, message);
}

/** Its key is its IMSI. */
export function readGsup(frame: Buffer): Content | undefined {
  const [protocol, type = 0] = frame.subarray(IPA_HEADER_BYTES);
  const isGsup = streamOf(frame) === GSUP_STREAM.extended && protocol === GSUP_STREAM.gsup;
  const name = isGsup && GSUP.get(type);
  if (!name) return undefined;
  const bytes = frame.subarray(IPA_HEADER_BYTES + 1);
  const elements = ELEMENTS.gsup.read(bytes.subarray(1));
  return { name, key: decodeDigits(elements.imsi ?? Buffer.of()), bytes, elements };
}

/**
 * A client connects from any address. Its name or its domain tells an SGSN from an MSC, and which of several it is
 * shows at its first request: the one to which that phone has just spoken.
 */
export class GsupDecoder {
  readonly #parties: Parties;
  readonly #ofSgsns = new Set<Link>();
  readonly #clients = new Map<Link, End>();

  constructor(parties: Parties) {
    this.#parties = parties;
  }

  decode(frame: Buffer, crossing: Crossing): Message[] {
    const { link, isUplink } = crossing;
    if (identityIn(frame).includes("SGSN")) this.#ofSgsns.add(link);
    const service = serviceNamedIn(frame);
    if (service) this.#clients.set(link, this.#parties.of(service));
    const content = readGsup(frame);
    if (!content) return [];
    if (isUplink && content.elements.domain?.[0] === PACKET_DOMAIN) this.#ofSgsns.add(link);
    const subscriber = `IMSI ${content.key}`;
    const role = this.#ofSgsns.has(link) ? "SGSN" : "MSC";
    // The target of a handover between MSCs has not met the phone. It is one that has no link yet.
    const taken = [...this.#clients.values()];
    const target = content.name.startsWith("E ")
      ? this.#parties.switches().find((each) => !taken.includes(each))
      : undefined;
    const client =
      this.#clients.get(link) ?? target ?? this.#parties.lastAddressed(role, subscriber);
    if (isUplink && client.id) this.#clients.set(link, client);
    const hlr = this.#parties.of("HLR", link.server);
    return [{ ...between(crossing, client, hlr), ...content, subscriber }];
  }
}
