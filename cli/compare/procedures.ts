// Which procedure each packet belongs to. Several go on at once, and how they interleave is chance.
import { Decoder } from "../../gsm/capture/decoder.ts";
import { isOneOf, type Link, type Message } from "../../gsm/capture/message.ts";
import type { Packet } from "../../gsm/capture/packets.ts";

const OPENERS = [
  ...(["Channel Activation", "Handover Request", "Location Updating Request"] as const),
  ...(["CM Service Request", "CM Re-establishment Request", "RR Paging Response"] as const),
  ...(["IMSI Detach Indication", "Attach Request", "Routing Area Update Request"] as const),
  ...(["Detach Request", "Activate PDP Context Request"] as const),
];

export interface Procedure {
  /** The same in each run, such as `CM Service Request of IMSI 901700000000001`. */
  readonly name: string;
}

export class Procedures {
  readonly #decoder = new Decoder();
  /** The latest on each link, by its channel or subscriber. */
  readonly #current = new Map<Link, Map<string, Procedure>>();
  readonly #byTime = new Map<number, Procedure>();

  /** It takes the packets in their order. */
  read(packet: Packet): void {
    for (const message of this.#decoder.decode(packet))
      this.#byTime.set(Math.round(packet.time * 1e6), this.#of(message));
  }

  at(microseconds: number): Procedure | undefined {
    return this.#byTime.get(microseconds);
  }

  #of(message: Message): Procedure {
    const { link, channel, subscriber } = message;
    const tracks = this.#current.get(link) ?? new Map<string, Procedure>();
    this.#current.set(link, tracks);
    const track = channel ?? (link.connection ? "" : (subscriber ?? ""));
    const opener = isOneOf(message, ...OPENERS) ? message.name : undefined;
    const procedure = (opener ? undefined : tracks.get(track)) ?? {
      // A connection's subscriber is learnt later.
      get name() {
        const imsi = [link.subscriber, subscriber].find((each) => each?.startsWith("IMSI"));
        return [opener, imsi].filter(Boolean).join(" of ");
      },
    };
    tracks.set(track, procedure);
    return procedure;
  }
}
