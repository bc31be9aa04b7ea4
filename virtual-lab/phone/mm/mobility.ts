import { describeCause } from "../../../gsm/capture/causes.ts";
import { nextPulse, pulsesUntil } from "../../../core/waiting/pulse.ts";
import type { Cell } from "../../air/cell.ts";
import { PROTOCOL } from "../../../gsm/coding/layer3.ts";
import type { RrConnection } from "../rr/connection.ts";
import type { EstablishmentCause } from "../rr/random-access.ts";
import { answerCommonProcedure } from "./common-procedures.ts";
import {
  imsiDetach,
  MM,
  mmMessage,
  reestablishmentRequest,
  type Service,
  serviceRequest,
} from "./messages.ts";
import { type Phone, Registration } from "./registration.ts";

const T3230_MS = 15_000;
/** Switching off takes no longer than this, whether the network has heard the detach or not. */
const DETACH_MS = 8000;
const IMSI_UNKNOWN_IN_VLR = 4;
const CAUSES: Record<Service, EstablishmentCause> = {
  call: "call",
  emergency: "emergency",
  sms: "signalling",
  supplementary: "signalling",
};

/** Mobility management: what the layers above see of the network (TS 24.008 §4). */
export class Mobility {
  readonly registration: Registration;
  /** A connection that a call keeps open, which other services therefore share. */
  heldConnection: RrConnection | undefined;
  readonly #phone: Phone;
  #on: AbortController | undefined;

  constructor(phone: Phone) {
    this.#phone = phone;
    this.registration = new Registration(phone);
    phone.radio.on("connection", (connection) =>
      connection.on("message", (message) => {
        const answer = answerCommonProcedure(phone, message);
        if (answer) connection.send(answer);
      }),
    );
  }

  get isOn(): boolean {
    return this.#on !== undefined;
  }

  switchOn(): void {
    if (this.#on) return;
    this.#on = new AbortController();
    void this.registration.run(this.#on.signal);
  }

  /** Tells the network first, if the cell asks for that (§4.3.4). */
  async switchOff(): Promise<void> {
    const { state } = this.registration;
    const session = this.#on;
    if (state.status === "registered" && state.cell.information.attachDetach) {
      const detached = new AbortController();
      void this.#detach(state.cell).finally(() => detached.abort());
      await nextPulse([], { timeoutMs: DETACH_MS, signal: detached.signal });
    }
    if (this.#on === session) this.cutPower();
  }

  cutPower(): void {
    this.#on?.abort();
    this.#on = undefined;
    this.#phone.radio.cut();
  }

  /** Establishes an MM connection (§4.5.1.1). */
  requestService(service: Service): Promise<RrConnection> {
    return this.#request((listen) => this.#sendServiceRequest(service, listen));
  }

  /** Gets a new connection for a call that has lost its own, if the cell allows that (§4.5.1.6). */
  reestablish(cell: Cell): Promise<RrConnection> | undefined {
    if (!cell.information.reestablishmentAllowed) return undefined;
    const firstMessage = (): Buffer => reestablishmentRequest(this.#phone);
    return this.#request((prepare) =>
      this.#phone.radio.connect({ cell, cause: "re-establishment", firstMessage, prepare }),
    );
  }

  async #request(
    send: (listen: (connection: RrConnection) => void) => Promise<RrConnection>,
  ): Promise<RrConnection> {
    let answer: "accepted" | number | undefined;
    const listen = (connection: RrConnection): void => {
      // The start of ciphering stands for an acceptance.
      connection.once("ciphering", () => (answer ??= "accepted"));
      connection.on("message", ({ protocol, type, body }) => {
        if (protocol !== PROTOCOL.mm) return;
        if (type === MM["CM Service Accept"]) answer ??= "accepted";
        if (type === MM["CM Service Reject"]) answer ??= body.byte();
      });
    };
    const connection = await send(listen);
    await connection
      .until("answer to the service request", () => answer !== undefined, T3230_MS)
      .catch((error: unknown) => {
        // A network that does not answer would not release the channel either (§4.5.1.2).
        if (connection !== this.heldConnection && !connection.closed)
          connection.release("T3230 expired");
        throw error;
      });
    if (answer === "accepted") return connection;
    if (answer === IMSI_UNKNOWN_IN_VLR) this.registration.restart();
    throw new Error(
      `the network rejected the service request: ${describeCause("mm", answer ?? 0)}`,
    );
  }

  /** Gives up a service before its first message (§4.5.1.7). */
  abortService(connection: RrConnection): void {
    connection.send(mmMessage(MM["CM Service Abort"]));
  }

  async #sendServiceRequest(
    service: Service,
    prepare: (connection: RrConnection) => void,
  ): Promise<RrConnection> {
    const { radio } = this.#phone;
    const firstMessage = (): Buffer => serviceRequest(this.#phone, service);
    const held = (): RrConnection | undefined => this.heldConnection;
    // A connection without a call is about to end, and a location update may follow it.
    await pulsesUntil(radio.idle, () => radio.isIdle || held() !== undefined, T3230_MS);
    const shared = held();
    if (shared) {
      prepare(shared);
      shared.send(firstMessage());
      return shared;
    }
    const { state } = this.registration;
    if (state.status !== "registered") throw new Error("the phone is not registered");
    if (service === "emergency" && !state.cell.information.emergencyAllowed) {
      throw new Error("the cell allows no emergency calls");
    }
    return radio.connect({ cell: state.cell, cause: CAUSES[service], firstMessage, prepare });
  }

  async #detach(cell: Cell): Promise<void> {
    const { radio } = this.#phone;
    const firstMessage = (): Buffer => imsiDetach(this.#phone);
    try {
      this.heldConnection?.send(firstMessage());
      const connection =
        this.heldConnection ?? (await radio.connect({ cell, cause: "signalling", firstMessage }));
      await connection.until("release", () => connection.closed, DETACH_MS);
    } catch (error) {
      this.#phone.log(`detach failed: ${String(error)}`);
    }
  }
}
