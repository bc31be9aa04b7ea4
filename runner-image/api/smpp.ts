import type { Sms } from "./modem.ts";
import type { WaitOptions } from "./waiting.ts";

export type SmppPolicy = "closed" | "accept-all";

export type BindRole = "transmitter" | "receiver" | "transceiver";

/** The SMPP side of an MSC. Set it up before the MSC starts. */
export interface Smsc {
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
  credentials(): Promise<{ systemId: string; password: string }>;
  setSystemId(systemId: string): Promise<void>;
  setPassword(password: string): Promise<void>;
  /** Points the ESME at an SMSC without being admitted there. */
  setSmsc(smsc: Smsc): Promise<void>;
  /** Binds, by default as a transceiver. */
  connect(role?: BindRole): Promise<void>;
  disconnect(): Promise<void>;
  enquireLink(): Promise<void>;
  /** From now on it answers deliveries with this command status. With 0 it takes them again. */
  answerWith(status: number): Promise<void>;
  /** Waits until the SMSC tells that this number has come or gone. Each alert satisfies one wait. */
  waitForAlert(msisdn: string, options?: WaitOptions): Promise<"available" | "unavailable">;
  /**
   * Returns the reference by which its receipt is known. A long text goes in several parts.
   * `from` may be a name of up to 11 characters.
   */
  submit(sms: Sms & { to: string }, options?: SubmitOptions): Promise<number>;
  hasReceipt(reference: number): Promise<boolean>;
  waitForReceipt(reference: number, options?: WaitOptions): Promise<void>;
  /** An SMSC passes on to the ESME what phones send to its `msisdn`. */
  hasReceivedSms(sms: Sms): Promise<boolean>;
  /** Each received message satisfies one wait. */
  waitForSms(sms: Sms, options?: WaitOptions): Promise<Sms>;
}
