import type { Cipher, Codec } from "../../core/lab/resources/values.ts";
import type { Draft } from "./messages.ts";

export interface HandsetTraits {
  /** What it offers for a call, the best first. By default it has all five. */
  codecs?: Exclude<Codec, "hr2">[];
  ciphers?: Extract<Cipher, `a5_${0 | 1 | 2 | 3}`>[];
  /** 16 digits. The IMEI is the first 14 of them. */
  imeisv?: string;
  /** The revision level in its classmarks. */
  revision?: "phase2" | "r99";
  /** The RF power class in its classmarks. */
  powerClass?: number;
  /** In hexadecimal. */
  classmark3?: string;
  /** From 0 to 9. Without one, it heeds no barring of classes. */
  accessClass?: number;
  /** A second call waits, where it would get "busy". */
  callWaiting?: boolean;
  /** It sends a speech frame only every 480 ms, as a modem with uplink DTX does in silence. */
  dtx?: boolean;
  /** Makes its card a USIM with Milenage, which resynchronises unless AUTN has a higher SQN. */
  usimSequence?: number;
}

/**
 * With `new-channel` it reaches the channel of an assignment or a handover, misses the answer to its
 * SABM, and goes back. With `sms` its memory is full, and it tells the network when that is over.
 */
export type Refusal = "assignment" | "handover" | "new-channel" | "ciphering" | "paging" | "sms";

/** How one software phone differs from the others, and how it fails. Settings last until the test ends. */
export interface Handset {
  /**
   * Changes the phone's properties. Call it before the phone attaches. What it leaves out stays as
   * it is.
   */
  equip(traits: HandsetTraits): Promise<void>;
  /** From now on it refuses these, and no others. */
  refuse(...procedures: Refusal[]): Promise<void>;
  /**
   * When it next gets or would send this message, such as `Setup`, it stops hearing and sending
   * messages. It keeps its channel until the network releases that.
   */
  fallSilentAt(message: string): Promise<void>;
  /**
   * Drops its channel, as in a radio link failure. It re-establishes an active call if the cell
   * allows that.
   */
  loseChannel(): Promise<void>;
  /**
   * Sends a message of layer 3 or LLC, which keeps all but its sequence number. For SMS and
   * supplementary services it asks for a connection first. GMM, SM and LLC need a cell with packet
   * data, and any other message a connection that is open.
   */
  send(message: Draft | number[]): Promise<void>;
  /** Asks its cell for a channel, and opens a connection with this message. It must be registered. */
  open(message: Draft | number[]): Promise<void>;
}
