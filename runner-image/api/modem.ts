import type { ContextOptions, PacketContext } from "./packet.ts";
import type { WaitOptions } from "./waiting.ts";

/** A network's identity. The MNC has two or three digits. */
export interface Plmn {
  mcc: string;
  mnc: string;
}

export interface Sms {
  text: string;
  /** The sender's number or name. Where it is given, reception checks it too. */
  from?: string;
  to?: string;
}

export interface UssdText {
  text: string;
  /** The network waits for `answerUssd`. */
  isQuestion: boolean;
}

export interface Registration {
  /** ofono's word: `registered`, `roaming`, `searching`, `denied`, `unregistered`; or `off`. */
  status: string;
  /** `auto` or `manual`. */
  mode?: string;
  plmn?: Plmn;
  lac?: number;
  cellId?: number;
}

export interface Modem {
  readonly label: string;
  readonly features: string[];
  /** As the pool has it. */
  readonly path: string;
  /** Its IMSI: from the pool, or from the SIM if the pool has none or lists the feature `sim`. */
  imsi(): Promise<string>;
  /** Its phone number in this test. */
  msisdn(): Promise<string>;
  /** The key that the HLR is told. Logs and reports never show it. */
  ki(): Promise<string | undefined>;
  /** Changes what the HLR will be told, not the SIM. */
  setKi(ki: string): Promise<void>;
  /** Manufacturer, model, revision and serial number. */
  info(): Promise<Record<string, string>>;

  /** Restarts the modem and has it look for this network, or for any. It does not wait for that. */
  connect(plmn?: Plmn): Promise<void>;
  /** Goes offline, which detaches, and powers off. */
  disconnect(): Promise<void>;
  /** The networks that the modem can hear. */
  scan(): Promise<Plmn[]>;
  /** Selects a network manually; without one, returns to automatic selection. */
  selectNetwork(plmn?: Plmn): Promise<void>;
  /** The modem's view, but `unregistered` if the test's MSC for that network does not list it. */
  registration(): Promise<Registration>;
  /** Whether it is registered, on this PLMN if one is given. The test's MSC must confirm it. */
  isRegistered(plmn?: Plmn): Promise<boolean>;

  /** Resolves when the network has accepted the message. The default text is unique in the test. */
  sendSms(to: Modem | string, text?: string, options?: { statusReport?: boolean }): Promise<Sms>;
  /** Whether it has received this SMS. */
  hasReceivedSms(sms: Sms): Promise<boolean>;
  /** All that it has received in this test, in order. */
  receivedSms(): Promise<Sms[]>;
  /**
   * Waits for this SMS. Each received message satisfies one wait. A no-break space may arrive as a
   * plain one.
   */
  waitForSms(sms: Sms, options?: WaitOptions): Promise<Sms>;

  /** Has it receive the cell broadcasts with these message identifiers, and those of ETWS. */
  listenToBroadcasts(topics: number[]): Promise<void>;
  /** Waits for a cell broadcast with this text. Each received broadcast satisfies one wait. */
  waitForBroadcast(text: string, options?: WaitOptions): Promise<void>;

  /** Sends a USSD request, such as `*#100#`, and returns the network's reply or its first question. */
  ussd(code: string): Promise<string>;
  /** Answers the network's USSD question, and returns its next text. That is empty if it ends without one. */
  answerUssd(text: string): Promise<string>;
  /** Ends a USSD dialogue without answering. */
  cancelUssd(): Promise<void>;
  /** Waits for a USSD text with which the network begins a dialogue. Each satisfies one wait. */
  waitForUssd(options?: WaitOptions): Promise<UssdText>;

  /** Dials a modem or a number, and returns the caller's end. It does not wait for an answer. */
  dial(to: Modem | string): Promise<Call>;
  /** Waits for a call in a state, by default `incoming`. */
  waitForCall(options?: WaitOptions & { from?: Modem | string; state?: CallState }): Promise<Call>;
  /** The calls that have not ended. */
  calls(): Promise<Call[]>;
  /** The numbers that the modem takes for emergency numbers. */
  emergencyNumbers(): Promise<string[]>;

  /** Has it attach to packet data anew, once it is registered. It does not wait for that. */
  attachPacket(options?: { roaming?: boolean }): Promise<void>;
  /** Deactivates its PDP contexts, and detaches from GPRS. */
  detachPacket(): Promise<void>;
  /** Whether the modem says that it is attached to GPRS, and the test's SGSN confirms it. */
  isPacketAttached(): Promise<boolean>;
  /** Activates a PDP context. A refusal rejects with the network's cause. */
  activateContext(options?: ContextOptions): Promise<PacketContext>;
}

export type CallState =
  "dialing" | "alerting" | "incoming" | "waiting" | "active" | "held" | "disconnected";

/** One modem's end of a call. Its state is confirmed with the test's BSC and MSC. */
export interface Call {
  /** Its present state. */
  state(): Promise<CallState>;
  /** The number dialled, or the caller's. */
  remoteNumber(): Promise<string>;
  /** Gives a modem that is still dialling up to 5 s to hear the ringing first. A waiting call puts the active one on hold. */
  answer(): Promise<void>;
  /** Ends the call, or rejects it if it is still ringing. */
  hangUp(): Promise<void>;
  /** Puts it on hold. Rejects if the modem reports that the network has refused. */
  hold(): Promise<void>;
  /** Takes it off hold. Rejects if the modem reports that the network has refused. */
  retrieve(): Promise<void>;
  /** Sends DTMF, such as `12#`. Rejects if the modem reports that the network has refused. */
  sendTones(keys: string): Promise<void>;
  /** Waits until it is in this state. Fails at once if the call ends instead. */
  waitForState(state: CallState, options?: WaitOptions): Promise<void>;
  /** Fails as soon as the call stops being active within this time. */
  remainsActive(durationMs: number): Promise<void>;
}
