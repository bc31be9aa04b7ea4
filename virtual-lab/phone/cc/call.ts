import { causeIn, describeCause } from "../../../gsm/capture/causes.ts";
import { CHANNEL_MODE } from "../../air/station.ts";
import { encodeNumber } from "../../../gsm/coding/identities.ts";
import { encodeLayer3, PROTOCOL, TRANSACTION_FLAG } from "../../../gsm/coding/layer3.ts";
import { lv, type Reader } from "../../../gsm/coding/reader.ts";
import type { RrConnection } from "../rr/connection.ts";
import { RADIO_LINK_FAILURE } from "../rr/dedicated-channel.ts";
import { CAUSE, causeElement, CC, IE, readClearingCause, REQUESTS } from "./messages.ts";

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
/** T336 and T337. */
const ANSWER_MS = 10_000;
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
  /** Gives the connection that takes the place of a lost one, if there may be any. */
  onLinkFailure(lost: RrConnection): Promise<RrConnection> | undefined;
}

/** The phone's end of one speech call (TS 24.008 §5.2, §5.4). */
export class Call {
  readonly transaction: number;
  readonly number: string;
  state: CallState = "mm-connection-pending";
  connection: RrConnection | undefined;
  isHeld = false;
  readonly #events: CallEvents;
  #guard: NodeJS.Timeout | undefined;
  #onAnswer: ((type: number, body: Reader) => void) | undefined;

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

  originate(connection: RrConnection, bearer: Buffer, emergency: boolean): void {
    this.#use(connection);
    if (emergency) this.#send(CC["Emergency Setup"], bearer);
    else this.#send(CC.Setup, bearer, IE.calledParty, lv(encodeNumber(this.number)));
    this.#enter("call-initiated");
  }

  /** A call that has to wait behind another is confirmed as busy (TS 24.083 §1.1). */
  ring(connection: RrConnection, bearer: Buffer, mustWait: boolean): void {
    this.#use(connection);
    this.#send(
      CC["Call Confirmed"],
      bearer,
      ...(mustWait ? [IE.cause, causeElement(CAUSE.busy)] : []),
    );
    this.#enter("call-confirmed");
    // It rings once it has a speech channel (§5.2.2.3.2). osmo-msc drops a call answered before.
    const alertIfReady = (): void => {
      if (this.state !== "call-confirmed" || connection.mode === CHANNEL_MODE.signalling) return;
      this.#send(CC.Alerting);
      this.#enter("call-received");
    };
    connection.changed.subscribe(alertIfReady);
    alertIfReady();
  }

  answer(): void {
    this.#send(CC.Connect);
    this.#enter("connect-request");
  }

  /** TS 24.083 §2.1 */
  async setHeld(isHeld: boolean): Promise<void> {
    await this.#request(isHeld ? "hold" : "retrieve");
    this.isHeld = isHeld;
    this.#events.onChange();
  }

  /** §5.5.7 */
  async sendTone(key: string): Promise<void> {
    await this.#request("start a tone", IE.keypad, key.charCodeAt(0));
    await this.#request("stop a tone");
  }

  async #request(what: keyof typeof REQUESTS, ...elements: number[]): Promise<void> {
    const request = REQUESTS[what];
    let answer: "granted" | Error | undefined;
    this.#onAnswer = (type, body) => {
      if (type === request.acknowledge) answer = "granted";
      if (type !== request.reject) return;
      const cause = describeCause("cc", causeIn(body.lv()) ?? 0);
      answer = new Error(`the network refused to ${what}: ${cause}`);
    };
    this.#send(request.type, ...elements);
    const isOver = (): boolean => answer !== undefined || this.isEnding;
    await this.connection?.until(`answer to its request to ${what}`, isOver, ANSWER_MS);
    if (answer !== "granted") throw answer ?? new Error("the call has ended");
  }

  hangUp(cause: number = this.state === "call-received" ? CAUSE.busy : CAUSE.normal): void {
    if (this.isEnding) return;
    this.#send(CC.Disconnect, causeElement(cause));
    this.#enter(this.connection ? "disconnect-request" : "null");
  }

  receive(type: number, body: Reader): void {
    this.#onAnswer?.(type, body);
    const cause = readClearingCause(type, body);
    if (cause !== undefined) this.#explain(`the network cleared it: ${describeCause("cc", cause)}`);
    const settingUp = ["call-initiated", "call-proceeding", "call-delivered"].includes(this.state);
    switch (type) {
      case CC["Call Proceeding"]:
        return this.#enterIf(this.state === "call-initiated", "call-proceeding");
      case CC.Alerting:
        return this.#enterIf(settingUp, "call-delivered");
      case CC.Connect:
        if (settingUp) this.#send(CC["Connect Acknowledge"]);
        return this.#enterIf(settingUp, "active");
      case CC["Connect Acknowledge"]:
        return this.#enterIf(this.state === "connect-request", "active");
      case CC.Disconnect:
        return this.#release();
      case CC.Release:
        if (this.state !== "release-request") this.#send(CC["Release Complete"]);
        return this.end();
      case CC["Release Complete"]:
        return this.end();
    }
  }

  end(): void {
    this.#enterIf(this.state !== "null", "null");
  }

  #use(connection: RrConnection): void {
    this.connection = connection;
    connection.once("closed", (reason) => {
      const giveUp = (...more: string[]): void => {
        this.#explain([`it lost its channel: ${reason}`, ...more].join(", and "));
        this.end();
      };
      const mayReturn = reason === RADIO_LINK_FAILURE && this.state === "active";
      const returning = mayReturn ? this.#events.onLinkFailure(connection) : undefined;
      if (!returning) return giveUp();
      returning.then(
        (fresh) => this.#resume(fresh),
        (error: Error) => giveUp(error.message),
      );
    });
  }

  #resume(connection: RrConnection): void {
    if (connection.closed) return this.end();
    this.#use(connection);
    // Its user may have hung up meanwhile, which the network has not heard.
    if (this.isEnding) this.#send(CC.Disconnect, causeElement(CAUSE.normal));
    this.#events.onChange();
  }

  #explain(reason: string): void {
    if (!this.isEnding) this.#events.onTrouble(reason);
  }

  #release(): void {
    if (this.state === "release-request") return;
    this.#send(CC.Release);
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
