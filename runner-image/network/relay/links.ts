// Turns what the taps hear into messages, and puts messages back on the links.
import { Decoder } from "../../../gsm/capture/decoder.ts";
import { INTERFACES, interfaceOf } from "../../../gsm/capture/interfaces.ts";
import { ipaFrameLength } from "../../../gsm/capture/ipa-frame.ts";
import type { Link } from "../../../gsm/capture/message.ts";
import type { InterfaceName } from "../../../gsm/capture/names.ts";
import type { Packet } from "../../../gsm/capture/packets.ts";
import { dataChunk } from "../../../gsm/capture/sccp.ts";
import { smppLength } from "../../../gsm/capture/services.ts";
import { latestOfSender, renumbered } from "../../../gsm/compose/a-interface.ts";
import { FRAMINGS } from "../../../gsm/compose/framings.ts";
import type { Draft } from "../../../gsm/compose/messages.ts";
import type { Passage } from "../../../gsm/compose/passage.ts";
import { UsageError } from "../../host/errors.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";
import type { SocketEnd, Way } from "../../host/scope/way.ts";
import { Taps } from "./taps.ts";

const TAPPED_IN_DAEMONS = ["A", "RSL", "OML", "GSUP", "MGCP", "SMPP", "Gb", "GTP"] as const;
/** The runner has one end of the last two, and taps both directions there. */
export const WIRED_LINKS = [...TAPPED_IN_DAEMONS, "SGs", "MNCC"] as const;
/** Of each interface. A test of hours must not fill the memory. */
const MOST_REMEMBERED = 10_000;

export interface Passing extends Passage {
  /** Its place among those of all links. */
  number: number;
  /** Sends it on, or another frame in its place. */
  deliver(frame: Buffer): void;
  /** Sends a frame of the test's own into its dialogue. */
  insert(draft: Draft, isUplink: boolean): void;
}

interface Wired extends Passing {
  way: Way;
}

export interface Supervisor {
  /** Whether it has taken the message, and so sees to it. */
  takes(passing: Passing): boolean;
  isCutting(link: InterfaceName, way: Way): boolean;
}

export interface Topology {
  isController(pointCode: number): boolean;
  /** What is sent from there is no link's: it reaches a relay later, or has passed one. */
  isInner(sender: SocketEnd): boolean;
}

/** All relays of a test share this. */
export class Links {
  readonly supervisors: Supervisor[] = [];
  readonly #topology: Topology;
  readonly #decoder: Decoder;
  readonly #taps = new Taps((way, bytes, sender) => this.#hear(way, bytes, sender));
  readonly #history = new Map<InterfaceName, Wired[]>();
  readonly #streams = new WeakMap<object, { pending: Buffer; sequence: number; flow: string }>();
  /** The latest of each socket. */
  readonly #connections = new Map<object, [InterfaceName, Way]>();
  /** By connection: the N(SD) that the MSC expects, and whether the phone's own is behind. */
  readonly #numbers = new WeakMap<Link, { next: number; isShifted: boolean }>();
  #flows = 0;
  #passed = 0;

  constructor(topology: Topology) {
    this.#topology = topology;
    this.#decoder = new Decoder((code) => topology.isController(code));
  }

  open(scope: TestScope): Promise<void> {
    const ports = TAPPED_IN_DAEMONS.map((name) => INTERFACES[name]).map(
      ({ transport, port }) => `${transport === "udp" ? "d" : "s"}${port}`,
    );
    return this.#taps.open(scope, ports);
  }

  historyOf(link: InterfaceName): readonly Passing[] {
    return this.#history.get(link) ?? [];
  }

  nextNumber(): number {
    return ++this.#passed;
  }

  /** Delivers it, unless a supervisor takes it. */
  offer(passing: Passing): void {
    if (!this.supervisors.some((each) => each.takes(passing))) passing.deliver(passing.frame);
  }

  /** Ends the connections that a supervisor is cutting. */
  enforceCuts(): void {
    for (const [sender, [link, way]] of this.#connections) {
      if (this.#cuts(link, way)) this.#connections.delete(sender);
    }
  }

  #cuts(link: InterfaceName, way: Way): boolean {
    const isCut = this.supervisors.some((each) => each.isCutting(link, way));
    if (isCut) way.cut();
    return isCut;
  }

  #hear(way: Way, bytes: Buffer, sender: object): void {
    const { from, to } = way;
    const isSctp = [INTERFACES.A, INTERFACES.SGs].some(
      ({ port }) => port === from.port || port === to.port,
    );
    const ends = {
      ...{ source: from.address, sourcePort: from.port },
      ...{ destination: to.address, destinationPort: to.port },
      protocol: way.isDatagram ? "udp" : isSctp ? "sctp" : "tcp",
    } as const;
    const link = interfaceOf(ends)?.name;
    if (!link || this.#topology.isInner(from)) return way.send(bytes);
    if (this.#cuts(link, way)) return;
    this.#connections.set(sender, [link, way]);
    const stream = this.#streams.get(sender) ?? {
      pending: Buffer.of(),
      sequence: 0,
      flow: `${++this.#flows}`,
    };
    this.#streams.set(sender, stream);
    const lengthOf =
      ends.protocol !== "tcp"
        ? ({ length }: Buffer) => length
        : link === "SMPP"
          ? smppLength
          : ipaFrameLength;
    stream.pending = Buffer.concat([stream.pending, bytes]);
    for (let length; (length = lengthOf(stream.pending)); stream.sequence += length) {
      const frame = stream.pending.subarray(0, length);
      stream.pending = stream.pending.subarray(length);
      const payload = isSctp ? dataChunk(frame) : frame;
      const place = { time: Date.now() / 1000, flow: stream.flow, tcpSequence: stream.sequence };
      this.#pass(way, frame, { ...ends, ...place, payload, record: frame });
    }
  }

  #pass(way: Way, frame: Buffer, packet: Packet): void {
    const [first, ...others] = this.#decoder.decode(packet);
    if (!first) return way.send(frame);
    const passing: Wired = {
      ...{ way, frame, number: this.nextNumber(), messages: [first, ...others] },
      deliver: (each) => way.send(this.#numbered(passing, each, first.isUplink)),
      insert: (draft, isUplink) => this.#insert(draft, passing, isUplink),
    };
    const history = this.#history.get(first.interface) ?? [];
    this.#history.set(first.interface, history);
    if (history.push(passing) > 2 * MOST_REMEMBERED) history.splice(0, MOST_REMEMBERED);
    this.offer(passing);
  }

  #insert(draft: Draft, like: Wired, isUplink: boolean): void {
    const [{ interface: link, isUplink: isLikeUplink }] = like.messages;
    const place = { like, isUplink, history: this.#history.get(link) ?? [] };
    const frame = FRAMINGS[link]?.build(draft, place);
    const way =
      link === "A"
        ? latestOfSender<Wired>(place)?.way
        : isUplink === isLikeUplink
          ? like.way
          : this.#taps.reverseOf(like.way);
    if (!frame || !way) throw new UsageError(`A relay cannot send on ${link}`);
    way.send(this.#numbered(like, frame, isUplink, true));
  }

  /** The MSC would take a phone's next message for a repetition of the test's own. */
  #numbered(
    { messages: [message] }: Passage,
    frame: Buffer,
    isUplink: boolean,
    isOwn = false,
  ): Buffer {
    if (message.interface !== "A" || !isUplink) return frame;
    const state = this.#numbers.get(message.link) ?? { next: 0, isShifted: false };
    this.#numbers.set(message.link, state);
    const numbered = renumbered(frame, (own) => {
      state.isShifted ||= isOwn;
      if (!state.isShifted) state.next = own;
      return state.next++;
    });
    return state.isShifted ? numbered : frame;
  }
}
