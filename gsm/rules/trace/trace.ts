// All of a capture that the rules read.
import { SCTP_OVER_UDP_PORT, transfersIn } from "../../capture/a-interface.ts";
import { GSMTAP_PORT } from "../../capture/air.ts";
import { describeGsup, GSUP_PORT, IpaDecoder, RSL_PORT } from "../../capture/ipa.ts";
import { lengthValue } from "../../capture/message.ts";
import { MGCP_PORT } from "../../capture/mgcp.ts";
import { type Packet, SCTP_HEADER } from "../../capture/packets.ts";
import { unlessCut } from "../../capture/sequence.ts";
import { ATrace, type Connection } from "./a-interface.ts";
import { type AbisLink, OML_PORT, readAbis } from "./abis.ts";
import { type Dialogue, NO_ELEMENTS, type Signal } from "./signal.ts";

export interface Trace {
  abis: AbisLink[];
  connections: Connection[];
  connectionless: Signal[];
  /** One for each client of an HLR. A signal's key is its IMSI. */
  gsup: Dialogue[];
  /** One for each client of a gateway. A signal's key is its transaction. */
  mgcp: Dialogue[];
  /** The distinct blocks of each ARFCN's BCCH, in hexadecimal. */
  broadcasts: Map<number, Set<string>>;
}

const STP_PORT = 2905;
const GSMTAP = { arfcnAt: 4, channelAt: 12, bcch: 1, header: 16 };

/** Reads a capture, in as many parts as it comes. */
export class TraceReader {
  readonly #a: ATrace;
  readonly #abis = new Map<string, AbisLink>();
  readonly #gsup = new Map<string, Dialogue>();
  readonly #mgcp = new Map<string, Dialogue>();
  readonly #broadcasts: Trace["broadcasts"] = new Map();
  readonly #ipa = new IpaDecoder();
  #end = 0;

  constructor(isController: (pointCode: number) => boolean) {
    this.#a = new ATrace(isController);
  }

  /** Gives all that it has read so far. */
  read(packets: Iterable<Packet>): Trace {
    for (const packet of packets) {
      this.#end = packet.time;
      unlessCut(() => [this.#read(packet)]);
    }
    const { connections, connectionless } = this.#a;
    const mgcp = [...this.#mgcp.values()];
    for (const dialogue of [...connections, ...mgcp]) dialogue.observedUntil = this.#end;
    const [abis, gsup] = [[...this.#abis.values()], [...this.#gsup.values()]];
    return { abis, connections, connectionless, gsup, mgcp, broadcasts: this.#broadcasts };
  }

  #read(packet: Packet): void {
    const { protocol, payload, destinationPort } = packet;
    if (protocol === "tcp") return this.#readStream(packet);
    if (protocol === "sctp") return this.#readChunks(packet, destinationPort, payload);
    if (destinationPort === SCTP_OVER_UDP_PORT)
      return this.#readChunks(packet, payload.readUInt16BE(2), payload.subarray(SCTP_HEADER));
    if (destinationPort === GSMTAP_PORT) return this.#readAir(payload);
    const ends = endsOf(packet, MGCP_PORT);
    if (ends) this.#readMgcp(packet, ends);
  }

  /** Each message is captured on its way to the STP, and again from it. */
  #readChunks({ time }: Packet, port: number, chunks: Buffer): void {
    if (port === STP_PORT) for (const transfer of transfersIn(chunks)) this.#a.read(transfer, time);
  }

  #readStream(packet: Packet): void {
    const ends = endsOf(packet, RSL_PORT) ?? endsOf(packet, OML_PORT) ?? endsOf(packet, GSUP_PORT);
    if (!ends) return;
    const { time: at } = packet;
    const { isUplink, id, port, server } = ends;
    for (const frame of this.#ipa.frames(packet)) {
      if (port === GSUP_PORT) {
        this.#readGsup(frame, at, ends);
        continue;
      }
      const kind = port === RSL_PORT ? "rsl" : "oml";
      const link = this.#abis.get(id) ?? { ...dialogueNamed(id, [server]), kind, bsc: server };
      this.#abis.set(id, link);
      readAbis(link, frame, at, isUplink);
    }
  }

  #readGsup(bytes: Buffer, at: number, { id, client, server, isUplink }: Ends): void {
    const dialogue =
      this.#gsup.get(id) ?? dialogueNamed(`the GSUP link of ${client}`, [client, server]);
    this.#gsup.set(id, dialogue);
    dialogue.observedUntil = at;
    for (const { name } of describeGsup(bytes)) {
      const key = lengthValue(bytes, 4).toString("hex");
      dialogue.signals.push({ at, name, isUplink, key, bytes, elements: NO_ELEMENTS });
    }
  }

  /** A response is named `OK` or `Error`. */
  #readMgcp({ payload: bytes, time: at }: Packet, { id, client, server, isUplink }: Ends): void {
    const [, word, key] = /^(\w+) (\d+)/.exec(bytes.toString("latin1", 0, 32)) ?? [];
    if (word === undefined || key === undefined) return;
    const dialogue = this.#mgcp.get(id) ?? dialogueNamed(`the MGCP of ${client}`, [client, server]);
    this.#mgcp.set(id, dialogue);
    const name = isUplink ? word : Number(word) < 400 ? "OK" : "Error";
    dialogue.signals.push({ at, name, isUplink, key, bytes, elements: NO_ELEMENTS });
  }

  #readAir(datagram: Buffer): void {
    if (datagram[GSMTAP.channelAt] !== GSMTAP.bcch) return;
    const arfcn = datagram.readUInt16BE(GSMTAP.arfcnAt) & 0x3ff;
    const blocks = this.#broadcasts.get(arfcn) ?? new Set();
    this.#broadcasts.set(arfcn, blocks.add(datagram.toString("hex", GSMTAP.header)));
  }
}

interface Ends {
  id: string;
  client: string;
  server: string;
  port: number;
  isUplink: boolean;
}

/** Gives `undefined` unless one end of the packet has the server's port. */
function endsOf(packet: Packet, port: number): Ends | undefined {
  const { source, destination, sourcePort, destinationPort } = packet;
  const isUplink = destinationPort === port;
  if (!isUplink && sourcePort !== port) return undefined;
  const [client, server] = isUplink ? [source, destination] : [destination, source];
  const id = `${client}:${isUplink ? sourcePort : destinationPort} ${server}:${port}`;
  return { id, client, server, port, isUplink };
}

function dialogueNamed(name: string, ends: string[]): Dialogue {
  return { name, ends, signals: [], observedUntil: 0 };
}
