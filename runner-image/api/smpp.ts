import type { Sms } from "./modem.ts";
import type { WaitOptions } from "./waiting.ts";

export type SmppPolicy = "closed" | "accept-all";

export type BindRole = "transmitter" | "receiver" | "transceiver";

/** The SMPP side of an MSC. Set it up before the MSC starts. */
export interface Smsc {
  /** Sets whether any ESME may bind, or only those that were added. */
  setPolicy(policy: SmppPolicy): Promise<void>;
  /** Admits the ESME with its present system id and password, and points it at this SMSC. */
  addEsme(esme: Esme): Promise<void>;
}

export interface SubmitOptions {
  /** The default is `store-and-forward`. */
  mode?: "transaction" | "store-and-forward";
  receipt?: boolean;
  /** Resolves as soon as the message is sent, without the SMSC's answer. */
  waitForResponse?: boolean;
  /** For how many minutes the SMSC is to try, from 1 to 59. */
  validityMinutes?: number;
  /** The text goes in `message_payload`, not in `short_message`. */
  asPayload?: boolean;
}

/** An SMPP client. A refusal rejects with an error whose `status` is the SMPP command status. */
export interface Esme {
  readonly msisdn: string;
  /** Its present system id and password. */
  credentials(): Promise<{ systemId: string; password: string }>;
  /** Sets its system id, of at most 15 characters. */
  setSystemId(systemId: string): Promise<void>;
  /** Sets its password, of at most 8 characters. */
  setPassword(password: string): Promise<void>;
  /** Points the ESME at an SMSC without being admitted there. */
  setSmsc(smsc: Smsc): Promise<void>;
  /** Binds, by default as a transceiver. */
  connect(role?: BindRole): Promise<void>;
  /** Ends its SMPP session. */
  disconnect(): Promise<void>;
  /** Sends `enquire_link`, and waits for the response. */
  enquireLink(): Promise<void>;
  /** From now on it answers deliveries with this command status. With 0 it takes them again. */
  answerWith(status: number): Promise<void>;
  /** Waits until the SMSC tells that this number has come or gone. Each alert satisfies one wait. */
  waitForAlert(msisdn: string, options?: WaitOptions): Promise<"available" | "unavailable">;
  /**
   * Submits an SMS, and returns the reference by which its receipt is known. A long text goes in
   * several parts. `from` may be a name of up to 11 characters.
   */
  submit(sms: Sms & { to: string }, options?: SubmitOptions): Promise<number>;
  /** Whether the delivery receipt for this reference has come. */
  hasReceipt(reference: number): Promise<boolean>;
  /** Waits for the delivery receipt for this reference. */
  waitForReceipt(reference: number, options?: WaitOptions): Promise<void>;
  /**
   * Whether it has received this SMS. An SMSC passes on what phones send to the ESME's `msisdn`.
   */
  hasReceivedSms(sms: Sms): Promise<boolean>;
  /** Waits for this SMS. Each received message satisfies one wait. */
  waitForSms(sms: Sms, options?: WaitOptions): Promise<Sms>;
}
