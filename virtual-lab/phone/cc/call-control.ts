import { Pulse } from "../../../core/waiting/pulse.ts";
import { decodeNumber } from "../../../gsm/coding/identities.ts";
import {
  encodeLayer3,
  type Layer3Message,
  nextTransaction,
  PROTOCOL,
  TRANSACTION_FLAG,
} from "../../../gsm/coding/layer3.ts";
import type { Equipment } from "../equipment.ts";
import type { Mobility } from "../mm/mobility.ts";
import type { RrConnection } from "../rr/connection.ts";
import type { Radio } from "../rr/radio.ts";
import { Call } from "./call.ts";
import { CAUSE, causeElement, CC, IE, speechBearer } from "./messages.ts";
import { Speech } from "./speech.ts";

/** TS 22.101 §10.1.1 for a phone without numbers from a SIM, which is also what ofono lists. */
const EMERGENCY_NUMBERS = ["112", "911", "000", "08", "110", "999", "118", "119"];

interface Phone {
  radio: Radio;
  mobility: Mobility;
  sim: { imsi: string };
  equipment: Equipment;
  log(line: string): void;
  reportTrouble(service: "call", reason: unknown): void;
}

/** The phone's calls. A second caller gets "busy", unless the phone has call waiting. */
export class CallControl {
  readonly changed = new Pulse();
  /** While a call is active. */
  speech: Speech | undefined;
  readonly #phone: Phone;
  #calls: Call[] = [];
  #lastTransaction = 0;
  /** Whoever was on hold goes on listening, so the frames' numbers go on too. */
  #framesSent = 0;

  constructor(phone: Phone) {
    this.#phone = phone;
    phone.radio.on("connection", (connection) =>
      connection.on("message", (message) => {
        if (message.protocol === PROTOCOL.cc) this.#receive(connection, message);
      }),
    );
  }

  /** Those that have not ended for its user. */
  get living(): Call[] {
    return this.#calls.filter((call) => !call.isEnding);
  }

  get active(): Call | undefined {
    return this.living.find(({ state, isHeld }) => state === "active" && !isHeld);
  }

  get held(): Call | undefined {
    return this.living.find(({ isHeld }) => isHeld);
  }

  get ringing(): Call | undefined {
    return this.living.find(({ state }) => state === "call-received");
  }

  get #bearer(): Buffer {
    return speechBearer(this.#phone.equipment.traits.codecs);
  }

  /** Returns at once. A call that cannot be set up simply ends. */
  dial(number: string): void {
    this.#lastTransaction = nextTransaction(this.#lastTransaction);
    const call = this.#add(this.#lastTransaction, number);
    const emergency = EMERGENCY_NUMBERS.includes(number);
    this.#phone.mobility.requestService(emergency ? "emergency" : "call").then(
      (connection) => {
        if (call.isEnding || connection.closed) {
          this.#phone.mobility.abortService(connection);
          call.end();
        } else call.originate(connection, this.#bearer, emergency);
      },
      (error: unknown) => {
        this.#phone.reportTrouble("call", error);
        call.end();
      },
    );
  }

  #add(transaction: number, number: string): Call {
    const call = new Call(transaction, number, {
      onChange: () => this.#update(),
      onTrouble: (reason) => this.#phone.reportTrouble("call", reason),
      onLinkFailure: ({ channel }) =>
        this.living.length === 1 ? this.#phone.mobility.reestablish(channel.cell) : undefined,
    });
    this.#calls.push(call);
    return call;
  }

  #update(): void {
    const talking = this.active?.connection;
    this.#calls = this.#calls.filter((call) => call.state !== "null");
    this.#phone.mobility.heldConnection = this.living.find((call) => call.connection)?.connection;
    if (this.speech && !talking) {
      this.#phone.log(this.speech.stop());
      this.#framesSent = this.speech.sent;
      this.speech = undefined;
    }
    if (this.living.length === 0) this.#framesSent = 0;
    if (talking)
      (this.speech ??= new Speech(talking, this.#phone.sim.imsi, this.#framesSent)).follow(talking);
    this.changed.fire();
  }

  #receive(connection: RrConnection, { transaction, type, body }: Layer3Message): void {
    const refuse = (cause: number): void =>
      connection.send(
        encodeLayer3(
          { protocol: PROTOCOL.cc, transaction },
          CC["Release Complete"],
          IE.cause,
          causeElement(cause),
        ),
      );
    const call = this.#calls.find((known) => known.transaction === transaction && known.connection);
    if (call) call.receive(type, body);
    else if (type === CC.Setup && transaction & TRANSACTION_FLAG) {
      const caller = body.optional({ [IE.signal]: 1 }).get(IE.callingParty);
      const { living } = this;
      const mayWait =
        this.#phone.equipment.traits.callWaiting && living.every(({ state }) => state === "active");
      if (living.length > 0 && !mayWait) return refuse(CAUSE.busy);
      const incoming = this.#add(transaction, caller ? decodeNumber(caller) : "");
      incoming.ring(connection, this.#bearer, living.length > 0);
    } else if (type !== CC["Release Complete"]) refuse(CAUSE.invalidTransaction);
  }
}
