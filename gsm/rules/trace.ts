// The messages of a capture, link by link, as the rules read them.
import type { IsController } from "../capture/a-interface.ts";
import { Decoder } from "../capture/decoder.ts";
import type { ElementName } from "../capture/layouts.ts";
import { isOneOf, type Link, type Message } from "../capture/message.ts";
import type { InterfaceName, MessageName } from "../capture/names.ts";
import type { Packet } from "../capture/packets.ts";
import { MalformedMessage } from "../coding/reader.ts";

/** The messages of one link or connection, in their order. */
export interface Dialogue extends Pick<Link, "name" | "subscriber"> {
  /** The daemons that carry it: each an address, or a `PARTY`. */
  ends: string[];
  messages: Message[];
  /** It is known to have been alive until then. */
  observedUntil: number;
}

export interface Connection extends Dialogue {
  /** Point codes. */
  bsc: number;
  msc: number;
}

export interface AbisLink extends Dialogue, Pick<Link, "unit" | "trx"> {
  kind: "RSL" | "OML";
  /** The BSC's address. */
  bsc: string;
}

export interface Trace {
  /** Of all interfaces. */
  messages: Message[];
  abis: AbisLink[];
  connections: Connection[];
  /** Pagings and resets. */
  connectionless: Message[];
  /** One for each client of an HLR. */
  gsup: Dialogue[];
  /** One for each client of a gateway. */
  mgcp: Dialogue[];
}

/** Names for the daemons that a capture does not show by their address. */
export const PARTY = {
  stp: "STP",
  point: (code: number): string => `point ${code}`,
  bts: (unit: number | undefined): string => `unit ${unit}`,
};

/** Reads a capture, in as many parts as it comes. */
export class TraceReader {
  readonly #decoder: Decoder;
  readonly #messages: Message[] = [];
  readonly #connectionless: Message[] = [];
  readonly #links = new Map<Link, Message[]>();
  #end = 0;

  constructor(isController: IsController) {
    this.#decoder = new Decoder(isController);
  }

  /** Gives all that it has read so far. */
  read(packets: Iterable<Packet>): Trace {
    for (const packet of packets) {
      this.#end = packet.time;
      for (const message of this.#decoder.decode(packet)) this.#add(message);
    }
    // Only TCP shows whether a link is still there.
    const observedUntil = this.#end;
    const abis = (["RSL", "OML"] as const).flatMap((kind) =>
      this.#dialogues(kind).map((link) => {
        return { ...link, kind, bsc: link.server, ends: [link.server, PARTY.bts(link.unit)] };
      }),
    );
    const connections = this.#dialogues("A").map((link) => {
      const [bsc, msc] = [Number(link.client), Number(link.server)];
      const ends = [PARTY.point(bsc), PARTY.stp, PARTY.point(msc)];
      return { ...link, bsc, msc, ends, observedUntil };
    });
    const mgcp = this.#dialogues("MGCP").map((link) => ({ ...link, observedUntil }));
    const [messages, connectionless] = [this.#messages, this.#connectionless];
    return { messages, abis, connections, connectionless, gsup: this.#dialogues("GSUP"), mgcp };
  }

  #add(message: Message): void {
    const { link } = message;
    this.#messages.push(message);
    if (message.interface === "A" && !link.connection) this.#connectionless.push(message);
    else if (this.#links.has(link)) this.#links.get(link)?.push(message);
    else this.#links.set(link, [message]);
  }

  #dialogues(kind: InterfaceName): (Link & Dialogue)[] {
    return [...this.#links]
      .filter(([, [first]]) => first?.interface === kind)
      .map(([link, messages]) => {
        return { ...link, messages, ends: [link.client, link.server], observedUntil: link.heardAt };
      });
  }
}

export function named(
  { messages }: Pick<Dialogue, "messages">,
  ...names: MessageName[]
): Message[] {
  return messages.filter((message) => isOneOf(message, ...names));
}

/** An element that is missing is empty. */
export function element({ elements }: Pick<Message, "elements">, name: ElementName): Buffer {
  return elements[name] ?? Buffer.alloc(0);
}

/** The rule that misses it reports a breach. */
export function mandatory(message: Pick<Message, "elements">, name: ElementName): Buffer {
  const value = element(message, name);
  if (value.length === 0) throw new MalformedMessage(`it has no ${name}`);
  return value;
}
