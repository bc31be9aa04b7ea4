import type {
  Draft,
  Elements,
  InterfaceName,
  Message,
  MessageEnd,
  MessageFilter,
  MessageName,
} from "./messages.ts";
import type { WaitOptions } from "./waiting.ts";

/** Which of the messages of one name a relay takes. By default all, from now on. */
export interface Selection extends MessageFilter {
  /** Only those of this sender, as `Message.from` names it. */
  from?: MessageEnd["role"];
  /** So many pass first. */
  skip?: number;
  /** It takes no more than so many. */
  times?: number;
}

/** Where a test's own message goes: into the latest dialogue that fits. */
export interface Origin extends MessageFilter {
  /** In whose name it is sent. */
  from: MessageEnd["role"];
}

/** One order to a relay. */
export interface Interception {
  /** The earliest message that it has taken and no other wait has been given, as it was sent. */
  wait(options?: WaitOptions): Promise<Message>;
  /** How many messages it has taken. */
  count(): Promise<number>;
  /** It takes no more, and passes on those that it holds. */
  release(): Promise<void>;
}

/**
 * Stands in the links A, RSL, OML, GSUP, MGCP, SMPP, Gb and GTP, and in a software phone's air. It
 * passes on what no order takes. On SGs and MNCC it can do all but change or build a message. The capture shows what has arrived.
 */
export interface Relay {
  /** Loses messages. One that another carries takes its carrier with it. */
  drop(name: MessageName, which?: Selection): Promise<Interception>;
  /** Passes messages on so much later. Others overtake them. */
  delay(name: MessageName, milliseconds: number, which?: Selection): Promise<Interception>;
  /** Keeps messages until the order is released, so that the test can act at that very moment. */
  hold(name: MessageName, which?: Selection): Promise<Interception>;
  /** Passes messages on twice. */
  repeat(name: MessageName, which?: Selection): Promise<Interception>;
  /** Gives messages these elements, and keeps their others. `false` leaves one out. */
  alter(name: MessageName, elements: Elements, which?: Selection): Promise<Interception>;
  /** Loses messages, and answers each in its receiver's name. */
  answer(name: MessageName, reply: Draft, which?: Selection): Promise<Interception>;
  /**
   * Sends a message of the test's own. It takes its connection, channel, object, IMSI and
   * transaction from the latest message on its interface, unless it has its own.
   */
  send(message: Draft, origin: Origin): Promise<void>;
  /**
   * Ends the connections of an interface. Until the order is released, it also ends new ones and
   * loses all datagrams.
   */
  cut(link: InterfaceName): Promise<Interception>;
  /**
   * What has reached it since the last call, as it was sent, the earliest first. Of the air it has
   * only what an order names.
   */
  takeMessages(): Promise<Message[]>;
  /** Releases all that it holds, and passes everything on until `start`. Its orders stay. */
  stop(): Promise<void>;
  /** Follows its orders again. A new relay has started. */
  start(): Promise<void>;
  /**
   * From now on, BSSMAP messages of that name have this IE (TS 48.008 §3.2.2), which must be one
   * with a length field. With `ifAbsent`, one that they have already stays. This plays another
   * make of peer, and is no disturbance: all checks after the test go on.
   */
  setElement(
    message: string,
    element: { identifier: number; value: number[]; ifAbsent?: boolean },
  ): Promise<void>;
}

/** One end of an RTP stream, in the runner. */
export interface RtpPort {
  readonly address: string;
  readonly port: number;
  /** A session description (RFC 4566) that offers this port, with these `a=` lines. */
  describe(payloadType: number, ...attributes: string[]): Promise<string>;
  /** Sends one packet to the port that a gateway's response describes. */
  send(to: Pick<Message, "elements">, payloadType: number, payload: number[]): Promise<void>;
  /** The earliest packet that no other wait has been given. */
  waitForPacket(options?: WaitOptions): Promise<{ payloadType: number; payload: number[] }>;
}

/** An MGCP client (RFC 3435) of one gateway. */
export interface CallAgent {
  /** Sends a command such as `CRCX`, and returns the response, also one that is an error. */
  command(command: Draft): Promise<Message>;
  /** A new port for speech. */
  openRtp(): Promise<RtpPort>;
}
