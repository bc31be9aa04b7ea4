import type { Bts, Element } from "./elements.ts";
import type { Modem } from "./modem.ts";
import type { WaitOptions } from "./waiting.ts";

/** A PDP context, as the SGSN sees it. */
export interface ContextState {
  imsi: string;
  apn: string;
  uplinkBytes: number;
  downlinkBytes: number;
}

export type Ggsn = Element;

export interface Sgsn extends Element {
  /**
   * Gives the cell packet data, unless its `gprs_mode` is `none`. It works until the BSC starts.
   * If no timeslot of the cell can be a PDCH, timeslots 6 and 7 become that.
   */
  addBts(bts: Bts): Promise<void>;
  /** Waits until the cell's PCU has its link to the SGSN. */
  waitForBts(bts: Bts, options?: WaitOptions): Promise<void>;
  /** Has the modem attach, and waits until both say so. Fails at once on a rejection. */
  attach(modem: Modem, options?: WaitOptions): Promise<void>;
  /** Whether it lists all of these modems as attached. */
  isAttached(...modems: Modem[]): Promise<boolean>;
  /** Waits until the modem is attached to GPRS. Fails at once on a rejection. */
  waitForAttach(modem: Modem, options?: WaitOptions): Promise<void>;
  /** Waits until the modem is no longer attached to GPRS. */
  waitForDetach(modem: Modem, options?: WaitOptions): Promise<void>;
  /** Waits until it rejects the modem's latest `attachPacket`, and returns the reason. */
  waitForReject(modem: Modem, options?: WaitOptions): Promise<string>;
  /** Sets whether it authenticates. By default it does, and so a modem needs its Ki. */
  setAuthentication(required: boolean): Promise<void>;
  /**
   * Sets the READY timer, after which a silent phone must be paged. Phones learn it as they attach.
   */
  setReadyTimer(seconds: number): Promise<void>;
  /** Waits until the modem is in STANDBY, and so must be paged. */
  waitForStandby(modem: Modem, options?: WaitOptions): Promise<void>;
  /** Its active PDP contexts. */
  contexts(): Promise<ContextState[]>;
  /** Waits until this many more bytes have come from the modem. */
  waitForUplink(modem: Modem, bytes: number, options?: WaitOptions): Promise<void>;
}
