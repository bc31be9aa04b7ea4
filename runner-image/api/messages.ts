import type { ElementName } from "../../gsm/capture/layouts.ts";
import type { Role } from "../../gsm/capture/message.ts";
import type { InterfaceName, MessageName } from "../../gsm/capture/names.ts";
import type { Modem } from "./modem.ts";
import type { WaitOptions } from "./waiting.ts";

export type { ElementName, InterfaceName, MessageName };

/** Who has sent a message, or gets it. */
export interface MessageEnd {
  /** Such as `Phone`, `BSC` or `MSC's MGW`. */
  role: Role;
  /** A daemon's address, or such as `unit 200` for a BTS. Empty for a phone, and if not known yet. */
  id: string;
}

/** One message on one interface, from the test's capture. */
export interface Message {
  /** As the report's chart shows it. */
  name: MessageName;
  /** When it was captured, in milliseconds as `Date.now()` counts them. */
  time: number;
  /** Where it was captured. */
  interface: InterfaceName;
  /** The sender on that interface. A phone's Setup on the A interface is from the BSC. */
  from: MessageEnd;
  /** The receiver on that interface. */
  to: MessageEnd;
  /** On the air and RSL, its dedicated channel as `ARFCN/timeslot.subslot`, such as `860/0.1`. */
  channel?: string | undefined;
  /** On the A interface, its SCCP connection. They are numbered from 1. */
  connection?: number | undefined;
  /** The value in its Cause element, without the location and the diagnostics. */
  cause?: number | undefined;
  /**
   * The value of each information element, without its identifier and length. One that has no name
   * goes by its identifier, such as `0x7a`.
   */
  elements: { [Name in ElementName | `0x${string}`]?: number[] };
  /** The whole message. GSUP's authentication vectors are cut off, and SMPP's password is masked. */
  octets: number[];
}

/**
 * Information elements by name, each without its identifier and length: its octets, a single octet,
 * or a text.
 */
export type Elements = {
  [Name in ElementName | `0x${string}`]?: number[] | number | string | false;
};

/** A message that a test builds. */
export interface Draft {
  /** As the report's chart shows it. */
  name: MessageName;
  /** It needs all that are known by their position. */
  elements?: Elements;
}

/** Which of the messages of one name are meant. */
export interface MessageFilter {
  /** Only those of this phone. The A interface, Gb and GSUP tell whose a message is. */
  modem?: Modem;
  /**
   * For a message that is passed on: `Air`, `RSL` or `A`. By default one of RR is taken from RSL,
   * and one between a phone and the MSC from the A interface.
   */
  interface?: InterfaceName;
}

/** The signalling of a test. Without a capture, both methods throw. */
export interface Messages {
  /**
   * Each message of that name so far, the earliest first, such as `Hold Reject`, `Paging Command`
   * or `RR Channel Release`. It does not wait.
   */
  messages(name: MessageName, filter?: MessageFilter): Promise<Message[]>;
  /**
   * The earliest message of that name that no other wait has been given, also if it came before
   * the call.
   */
  waitForMessage(name: MessageName, options?: MessageFilter & WaitOptions): Promise<Message>;
}
