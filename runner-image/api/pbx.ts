import type { Modem } from "./modem.ts";
import type { WaitOptions } from "./waiting.ts";

/**
 * Stands in for a PBX on the MNCC socket of one or more MSCs. It connects their phones, and grants
 * hold, retrieve and DTMF. It does not transcode.
 */
export interface Pbx {
  /** Adds a number outside the network. */
  trunk(options?: TrunkOptions): Promise<Trunk>;
  /** Closes its sockets, which ends all calls. */
  disconnect(): Promise<void>;
  /** Opens them again. It does so by itself for an MSC that starts. */
  connect(): Promise<void>;
}

export interface TrunkOptions {
  /** By default, one that nobody in this test has. */
  number?: string;
  /** By default it answers. With `ring-out`, it rings for 20 s and then clears with "no answer". */
  whenCalled?: "answer" | "busy" | "ring-out";
}

/** A number outside the network, with one call at a time. It talks and listens as a software phone does. */
export interface Trunk {
  readonly number: string;
  /** Calls a modem or a number. It does not wait for an answer. */
  dial(to: Modem | string): Promise<void>;
  /** Ends its call with a cause of TS 24.008, by default "normal clearing". */
  hangUp(cause?: number): Promise<void>;
  /** Waits until its latest call has ended, and returns the cause. */
  waitForHangUp(options?: WaitOptions): Promise<number>;
  /** The number dialled, or the caller's, of its latest call. */
  remoteNumber(): Promise<string | undefined>;
  /** The DTMF keys that it has got in its latest call. */
  tones(): Promise<string>;
}
