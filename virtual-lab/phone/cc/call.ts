import { describeCause } from "../../../core/capture/causes.ts";
import { CHANNEL_MODE } from "../../air/station.ts";
import { encodeNumber } from "../../coding/identities.ts";
import { encodeLayer3, PROTOCOL, TRANSACTION_FLAG } from "../../coding/layer3.ts";
import { lv, type Reader } from "../../coding/reader.ts";
import type { RrConnection } from "../rr/connection.ts";
import { CAUSE, causeElement, CC, IE, readClearingCause, SPEECH_BEARER } from "./messages.ts";

/** The states of TS 24.008 §5.1.2.1 that this phone passes through. */
export type CallState =
  | "mm-connection-pending"
  | "call-initiated"
  | "call-proceeding"
  | "call-delivered"
  | "call-confirmed"
  | "call-received"
  | "connect-request"
  | "active"
  | "disconnect-request"
  | "release-request"
  | "null";

/** T303, T305, T308, T310 and T313 all have this value. */
const GUARD_MS = 30_000;
const UNGUARDED: CallState[] = [
  "mm-connection-pending",
  "call-delivered",
  "call-received",
  "active",
  "null",
];

export interface CallEvents {
  onChange(): void;
  /** The call is ending, and not because this phone's user has hung up. */
  onTrouble(reason: string): void;
}

/** The phone's end of one speech call (TS 24.008 §5.2, §5.4). */
export class Call {
  readonly transaction: number;
  readonly number: string;
  state: CallState = "mm-connection-pending";
  connection: RrConnection | undefined;
  readonly #events: CallEvents;
  #guard: NodeJS.Timeout | undefined;

  constructor(transaction: number, number: string, events: CallEvents) {
    this.transaction = transaction;
    this.number = number;
    this.#events = events;
  }

  get isIncoming(): boolean {
    return (this.transaction & TRANSACTION_FLAG) !== 0;
  }

  /** For its user the call is over, though the network may still be clearing it. */
  get isEnding(): boolean {
    return ["disconnect-request", "release-request", "null"].includes(this.state);
  }

  originate(connection: RrConnection, emergency: boolean): void {
    this.#use(connection);
    if (emergency) this.#send(CC.emergencySetup, SPEECH_BEARER);
    else this.#send(CC.setup, SPEECH_BEARER, IE.calledParty, lv(encodeNumber(this.number)));
    this.#enter("call-initiated");
  }

  ring(connection: RrConnection): void {
    this.#use(connection);
    this.#send(CC.callConfirmed, SPEECH_BEARER);
    this.#enter("call-confirmed");
    // It rings once it has a speech channel (§5.2.2.3.2). osmo-msc drops a call answered before.
    const alertIfReady = (): void => {
      if (this.state !== "call-confirmed" || connection.mode === CHANNEL_MODE.signalling) return;
      this.#send(CC.alerting);
      this.#enter("call-received");
    };
    connection.changed.subscribe(alertIfReady);
    alertIfReady();
  }

  answer(): void {
    this.#send(CC.connect);
    this.#enter("connect-request");
  }

  hangUp(cause: number = this.state === "call-received" ? CAUSE.busy : CAUSE.normal): void {
    if (this.isEnding) return;
    this.#send(CC.disconnect, causeElement(cause));
    this.#enter(this.connection ? "disconnect-request" : "null");
  }

  receive(type: number, body: Reader): void {
    const cause = readClearingCause(type, body);
    if (cause !== undefined) this.#explain(`the network cleared it: ${describeCause("cc", cause)}`);
    const settingUp = ["call-initiated", "call-proceeding", "call-delivered"].includes(this.state);
    switch (type) {
      case CC.callProceeding:
        return this.#enterIf(this.state === "call-initiated", "call-proceeding");
      case CC.alerting:
        return this.#enterIf(settingUp, "call-delivered");
      case CC.connect:
        if (settingUp) this.#send(CC.connectAcknowledge);
        return this.#enterIf(settingUp, "active");
      case CC.connectAcknowledge:
        return this.#enterIf(this.state === "connect-request", "active");
      case CC.disconnect:
        return this.#release();
      case CC.release:
        if (this.state !== "release-request") this.#send(CC.releaseComplete);
        return this.end();
      case CC.releaseComplete:
        return this.end();
    }
  }

  end(): void {
    this.#enterIf(this.state !== "null", "null");
  }

  #use(connection: RrConnection): void {
    this.connection = connection;
    connection.once("closed", (reason) => {
      this.#explain(`it lost its channel: ${reason}`);
      this.end();
    });
  }

  #explain(reason: string): void {
    if (!this.isEnding) this.#events.onTrouble(reason);
  }

  #release(): void {
    if (this.state === "release-request") return;
    this.#send(CC.release);
    this.#enter("release-request");
  }

  #guardExpired(): void {
    this.#explain(`the network was silent for ${GUARD_MS / 1000} s in the state ${this.state}`);
    if (this.state === "release-request") this.end();
    else if (this.state === "disconnect-request") this.#release();
    else this.hangUp(CAUSE.timerExpired);
  }

  #enterIf(condition: boolean, state: CallState): void {
    if (condition) this.#enter(state);
  }

  #enter(state: CallState): void {
    this.state = state;
    clearTimeout(this.#guard);
    if (!UNGUARDED.includes(state)) this.#guard = setTimeout(() => this.#guardExpired(), GUARD_MS);
    this.#events.onChange();
  }

  #send(type: number, ...elements: (number | Buffer)[]): void {
    const header = { protocol: PROTOCOL.cc, transaction: this.transaction };
    this.connection?.send(encodeLayer3(header, type, ...elements));
  }
}
