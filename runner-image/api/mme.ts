import type { Message, MessageName } from "./messages.ts";
import type { Modem, Sms } from "./modem.ts";
import type { WaitOptions } from "./waiting.ts";

/** With `reject`, the user turns a call down, and an SMS is still taken. */
export type PagingAnswer = "accept" | "reject" | "unreachable";

/**
 * Stands in for an MME on an MSC's SGs interface, and for the LTE side of the phones that it has
 * attached. A refusal rejects with an error whose `status` is the cause.
 */
export interface Mme {
  /**
   * Makes a location update for a subscriber of the HLR. A software phone that is also on a 2G cell
   * answers the MME's paging for a call there.
   */
  attach(modem: Modem): Promise<void>;
  /** Detaches it from both networks, or only from LTE. */
  detach(modem: Modem, options?: { staysOn2g?: boolean }): Promise<void>;
  /** Sends an SMS from a phone on LTE, and resolves when the MSC has accepted it. */
  sendSms(from: Modem, to: Modem | string, text?: string): Promise<Sms>;
  /** Waits until a phone on LTE has received this SMS. */
  waitForSms(sms: Sms, options?: WaitOptions): Promise<Sms>;
  /** Sets its answer to each paging from now on. At first it accepts. */
  answerPagingWith(answer: PagingAnswer): Promise<void>;
  /** From now on it answers nothing that the MSC sends, or with `false` does so again. */
  fallSilent(on?: boolean): Promise<void>;
  /** Forgets its phones, tells the MSC so, and waits for the acknowledgement. */
  reset(): Promise<void>;
  /** Sends any SGsAP message, with exactly these IEs. It does not wait for an answer. */
  send(name: MessageName & `SGsAP-${string}`, elements: Message["elements"]): Promise<void>;
  /** Closes its link, and keeps its phones. */
  disconnect(): Promise<void>;
  /** Opens its link again. */
  connect(): Promise<void>;
}
