// From the packets of a capture to its messages. It keeps nothing of a packet that has none.
import { describeIdentity } from "../coding/identities.ts";
import { AInterfaceDecoder, type IsController } from "./a-interface.ts";
import { decodeAbis } from "./abis.ts";
import { AirDecoder } from "./air.ts";
import { GbDecoder } from "./gb.ts";
import { GsupDecoder } from "./gsup.ts";
import { GtpDecoder } from "./gtp.ts";
import { interfaceOf, unwrapped } from "./interfaces.ts";
import { ipaFrameLength } from "./ipa-frame.ts";
import { between, type Crossing, type Link, type Message } from "./message.ts";
import { MgcpDecoder } from "./mgcp.ts";
import { readMncc } from "./mncc.ts";
import type { Packet } from "./packets.ts";
import { Parties } from "./parties.ts";
import { sctpMessagesIn } from "./sccp.ts";
import { cbspLength, readCbsp, readSmpp, smppLength } from "./services.ts";
import { readSgs } from "./sgs.ts";

/** No frame is longer, so its stream has lost its place. */
const MOST_PENDING_BYTES = 128 * 1024;

export class Decoder {
  readonly #parties = new Parties();
  readonly #a: AInterfaceDecoder;
  readonly #air = new AirDecoder(this.#parties);
  readonly #gb = new GbDecoder(this.#parties);
  readonly #gsup = new GsupDecoder(this.#parties);
  readonly #gtp = new GtpDecoder(this.#parties);
  readonly #mgcp = new MgcpDecoder(this.#parties);
  readonly #links = new Map<string, Link>();
  readonly #streams = new Map<string, { next: number; pending: Buffer }>();

  constructor(isController?: IsController) {
    this.#a = new AInterfaceDecoder(this.#parties, isController);
  }

  /** The messages that this packet completes. It takes the packets in their order. */
  decode(captured: Packet): Message[] {
    const packet = unwrapped(captured);
    const found = interfaceOf(packet);
    if (!found) return [];
    const isUplink = packet.destinationPort === found.port;
    const link = this.#linkOf(packet, found.name, isUplink);
    if (found.name === "OML") this.#parties.noteBsc(link.server);
    const messages = this.#read(packet, { at: packet.time, interface: found.name, link, isUplink });
    for (const message of messages) {
      this.#parties.noteAddressed(message.to, describeIdentity(message.elements.identity));
      if (message.elements.description) message.nextChannel = this.#parties.channelIn(message);
    }
    return messages;
  }

  #read(packet: Packet, crossing: Crossing): Message[] {
    const parties = this.#parties;
    const frames = (lengthOf: (input: Buffer) => number): Buffer[] => {
      const whole = this.#frames(packet, lengthOf);
      if (whole.length > 0) crossing.link.heardAt = crossing.at;
      return whole;
    };
    const way = (client: "ESME" | "CBC" | "MME", server: "MSC" | "BSC") =>
      between(
        crossing,
        parties.of(client, crossing.link.client),
        parties.of(server, crossing.link.server),
      );
    const readers = {
      Air: () => this.#air.decode(packet.payload, crossing),
      RSL: () => frames(ipaFrameLength).flatMap((frame) => decodeAbis(frame, crossing, parties)),
      OML: (): Message[] => readers.RSL(),
      A: () => this.#a.decode(packet, crossing.isUplink),
      MGCP: () => this.#mgcp.decode(packet, crossing),
      GSUP: () => frames(ipaFrameLength).flatMap((frame) => this.#gsup.decode(frame, crossing)),
      Gb: () => this.#gb.decode(packet, crossing),
      GTP: () => this.#gtp.decode(packet, crossing),
      SMPP: () => frames(smppLength).map((pdu) => ({ ...way("ESME", "MSC"), ...readSmpp(pdu) })),
      CBSP: () => frames(cbspLength).map((pdu) => ({ ...way("CBC", "BSC"), ...readCbsp(pdu) })),
      SGs: () =>
        sctpMessagesIn(packet.payload)
          .flatMap((bytes) => readSgs(bytes, crossing.isUplink))
          .map((content) => ({ ...way("MME", "MSC"), ...content })),
      // One PBX serves all MSCs.
      MNCC: () =>
        readMncc(packet.payload).map((content) => ({
          ...between(crossing, parties.of("PBX"), parties.of("MSC", crossing.link.server)),
          ...content,
        })),
    };
    return readers[crossing.interface]();
  }

  #linkOf(packet: Packet, kind: string, isUplink: boolean): Link {
    const { source, destination, sourcePort, destinationPort, time: heardAt } = packet;
    const [client, server] = isUplink ? [source, destination] : [destination, source];
    const id = `${kind} ${client}:${isUplink ? sourcePort : destinationPort} ${server}`;
    const name = kind === "MGCP" ? `the MGCP of ${client}` : `the ${kind} link of ${client}`;
    const link = this.#links.get(id) ?? { name, client, server, heardAt };
    this.#links.set(id, link);
    return link;
  }

  /** Copies of the frames that this TCP segment completes. */
  #frames({ flow, tcpSequence, payload }: Packet, lengthOf: (input: Buffer) => number): Buffer[] {
    if (payload.length === 0) return [];
    const stream = this.#streams.get(flow);
    const ahead = stream ? (tcpSequence - stream.next) | 0 : 1;
    if (ahead < 0) return [];
    const goesOn = stream && ahead === 0 && stream.pending.length < MOST_PENDING_BYTES;
    let pending = Buffer.concat(goesOn ? [stream.pending, payload] : [payload]);
    const frames: Buffer[] = [];
    for (let end; (end = lengthOf(pending)); pending = pending.subarray(end))
      frames.push(pending.subarray(0, end));
    this.#streams.set(flow, { next: tcpSequence + payload.length, pending });
    return frames;
  }
}
