// MGCP between the BSC or the MSC and a media gateway (RFC 3435 §3.2, §3.3).
import { MGCP_PARAMETERS, SDP_PARTS } from "./layouts.ts";
import { between, type Content, type Crossing, type Elements, type End } from "./message.ts";
import type { Message } from "./message.ts";
import { MGCP_VERBS } from "./names.ts";
import type { Packet } from "./packets.ts";
import type { Parties } from "./parties.ts";

/** As the BSC's template has it. Any other client is an MSC. */
const BSC_PORT = 2728;
export const FIRST_ERROR = 400;

/** The code of a response that reports an error. */
export function errorCodeOf({ elements }: Content): string | undefined {
  const code = elements.responseCode?.toString("latin1");
  return Number(code) >= FIRST_ERROR ? code : undefined;
}

/** `word` is a verb or a response's code, and `key` the transaction. */
export function readMgcp(datagram: Buffer): { word?: string; key?: string; elements: Elements } {
  const text = datagram.toString("latin1");
  const [, word, key, endpoint] = /^(\w+) (\d+)(?: (\S+@\S+))?/.exec(text) ?? [];
  const values = [
    ["endpoint", endpoint],
    ["responseCode", /^\d+(?= )/.exec(text)?.[0]],
    ...Object.entries(MGCP_PARAMETERS).map(([letter, name]) => [
      name,
      new RegExp(`^${letter}: *(.*)`, "m").exec(text)?.[1],
    ]),
    ...Object.entries(SDP_PARTS).map(([name, pattern]) => [name, pattern.exec(text)?.[0]]),
  ];
  const found = values.flatMap(([name, value]) =>
    value === undefined ? [] : [[name, Buffer.from(value, "latin1")]],
  );
  return { word, key, elements: Object.fromEntries(found) };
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
    const { word, key, elements } = readMgcp(payload);
    if (word === undefined || key === undefined) return [];
    const { client, server } = crossing.link;
    const role = (crossing.isUplink ? sourcePort : destinationPort) === BSC_PORT ? "BSC" : "MSC";
    const gateway = this.#gateways.get(server) ?? this.#parties.of(`${role}'s MGW`, server);
    this.#gateways.set(server, gateway);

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
