// MGCP between the BSC or the MSC and a media gateway (RFC 3435 §3.2, §3.3).
import { MGCP_PARAMETERS } from "./layouts.ts";
import { between, type Content, type Crossing, type Elements, type End } from "./message.ts";
import type { Message } from "./message.ts";
import { MGCP_VERBS } from "./names.ts";
import type { Packet } from "./packets.ts";
import type { Parties } from "./parties.ts";

/** As the BSC's template has it. Any other client is an MSC. */
const BSC_PORT = 2728;
const FIRST_ERROR = 400;

/** The code of a response that reports an error. */
export function errorCodeOf({ elements }: Content): string | undefined {
  const code = elements.responseCode?.toString("latin1");
  return Number(code) >= FIRST_ERROR ? code : undefined;
}

export class MgcpDecoder {
  readonly #parties: Parties;
  /** By address. One that both use is named after the first. */
  readonly #gateways = new Map<string, End>();
  /** By link and transaction. */
  readonly #commands = new Map<string, (typeof MGCP_VERBS)[number]>();

  constructor(parties: Parties) {
    this.#parties = parties;
  }

  /** Its key is its transaction. */
  decode({ payload, sourcePort, destinationPort }: Packet, crossing: Crossing): Message[] {
    const text = payload.toString("latin1");
    const [, word, key, endpoint] = /^(\w+) (\d+)(?: (\S+@\S+))?/.exec(text) ?? [];
    if (word === undefined || key === undefined) return [];
    const { client, server } = crossing.link;
    const role = (crossing.isUplink ? sourcePort : destinationPort) === BSC_PORT ? "BSC" : "MSC";
    const gateway = this.#gateways.get(server) ?? this.#parties.of(`${role}'s MGW`, server);
    this.#gateways.set(server, gateway);

    const elements: Elements = {};
    if (endpoint) elements.endpoint = Buffer.from(endpoint, "latin1");
    if (/^\d+$/.test(word)) elements.responseCode = Buffer.from(word);
    for (const [letter, name] of Object.entries(MGCP_PARAMETERS)) {
      const value = new RegExp(`^${letter}: *(.*)`, "m").exec(text)?.[1];
      if (value !== undefined) elements[name] = Buffer.from(value, "latin1");
    }
    const name = this.#nameOf(word, `${role} ${client} ${server} ${key}`);
    const way = between(crossing, this.#parties.of(role, client), gateway);
    return [{ ...way, name, key, bytes: Buffer.from(payload), elements }];
  }

  #nameOf(word: string, transaction: string): Content["name"] {
    const verb = MGCP_VERBS.find((each) => each === word);
    if (verb) this.#commands.set(transaction, verb);
    const asked = /^\d+$/.test(word) && this.#commands.get(transaction);
    if (!asked) return verb ?? `MGCP message ${word}`;
    return `${asked} ${Number(word) >= FIRST_ERROR ? "Error" : "OK"}`;
  }
}
