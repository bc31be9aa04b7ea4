// GTP-C between the SGSN and the GGSN (TS 29.060 §6, §7.3).
import { ELEMENTS } from "./layouts.ts";
import { between, type Crossing, type Message } from "./message.ts";
import { GTP } from "./names.ts";
import type { Packet } from "./packets.ts";
import type { Parties } from "./parties.ts";

const VERSION = 1;
const [HEADER, OPTIONAL_FIELDS, HAS_OPTIONAL_FIELDS] = [8, 4, 0x07];

export class GtpDecoder {
  readonly #parties: Parties;
  /** Both ends have the same port. Only an SGSN creates contexts. */
  readonly #sgsns = new Set<string>();

  constructor(parties: Parties) {
    this.#parties = parties;
  }

  /** Its key is its sequence number. */
  decode({ payload, source, destination }: Packet, crossing: Crossing): Message[] {
    const [flags = 0, type = 0] = payload;
    const name = flags >> 5 === VERSION && GTP.get(type);
    if (!name) return [];
    if (name === "Create PDP Context Request") this.#sgsns.add(source);
    const bytes = Buffer.from(payload);
    const body = bytes.subarray(HEADER + (flags & HAS_OPTIONAL_FIELDS ? OPTIONAL_FIELDS : 0));
    const isUplink = this.#sgsns.has(source);
    const [sgsn, ggsn] = isUplink ? [source, destination] : [destination, source];
    const way = between(
      { ...crossing, isUplink },
      this.#parties.of("SGSN", sgsn),
      this.#parties.of("GGSN", ggsn),
    );
    const key = bytes.toString("hex", HEADER, HEADER + 2);
    return [{ ...way, name, key, bytes, elements: ELEMENTS.gtp.read(body) }];
  }
}
