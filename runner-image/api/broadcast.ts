import type { Bts } from "./elements.ts";

/** What names a cell broadcast or a warning (TS 23.041 §9.4.1.2). */
export interface BroadcastId {
  /** The message identifier. */
  topic: number;
  serial: number;
  /** By default, all cells of the BSC. */
  cells?: Bts[];
}

export interface Broadcast extends BroadcastId {
  /** It goes as UCS-2, in up to 15 pages of 41 characters. */
  text: string;
  /** In steps of 1.883 s; by default 2 for each page. */
  period?: number;
  /** By default 65535. With 0 it is to go on until it is killed. */
  times?: number;
  /** The serial number of the message whose place it takes. */
  replaces?: number;
}

export interface Warning extends BroadcastId {
  /** From 1 to 10. */
  seconds: number;
}

/** Stands in for a cell broadcast centre. A refusal rejects with an error whose `status` is the CBSP cause. */
export interface Cbc {
  /** Starts a cell broadcast, or replaces one. */
  write(broadcast: Broadcast): Promise<void>;
  /**
   * Starts an ETWS primary notification, whose type is given by a message identifier from 4352 to
   * 4356. ofono does not pass it on. On real radios it needs a chamber.
   */
  warn(warning: Warning): Promise<void>;
  /** How often it has been broadcast, in all cells together. */
  count(broadcast: BroadcastId): Promise<number>;
  /** Ends a broadcast or a warning. */
  kill(broadcast: BroadcastId): Promise<void>;
  /** Ends all broadcasts and warnings. */
  reset(): Promise<void>;
  /** Sends a CBSP Keep-Alive, and waits for the BSC's answer. */
  keepAlive(): Promise<void>;
}
