import { EventEmitter } from "node:events";
import { nextPulse, Pulse } from "../../../core/waiting/pulse.ts";
import type { Cell } from "../../air/cell.ts";
import { type Handset, RrConnection } from "./connection.ts";
import { AccessRejected, type EstablishmentCause, requestChannel } from "./random-access.ts";

/** A phone that loses contention resolution tries once more (TS 44.018 §3.3.1.1.4.1). */
const ATTEMPTS = 2;
/** The data link gives up well before this. */
const ESTABLISH_MS = 30_000;

export interface ConnectionRequest {
  cell: Cell;
  cause: EstablishmentCause;
  /** Called when there is a channel to send it on. */
  firstMessage(): Buffer;
  /** Called before any message can arrive. */
  prepare?(connection: RrConnection): void;
}

/** The phone's one transceiver: it is idle, asks for a channel, or has one RR connection. */
export class Radio extends EventEmitter<{ connection: [connection: RrConnection] }> {
  /** Fires on each return to idle mode. */
  readonly idle = new Pulse();
  /** Fires when it leaves idle mode. */
  readonly busy = new Pulse();
  connection: RrConnection | undefined;
  readonly #phone: Handset;
  readonly #blockedUntil = new WeakMap<Cell, number>();
  #connecting = false;
  #power = new AbortController();

  constructor(phone: Handset) {
    super();
    this.#phone = phone;
  }

  get isIdle(): boolean {
    return !this.#connecting && !this.connection;
  }

  /** Ends the connection, and every attempt to get one that has begun by now. */
  cut(): void {
    this.#power.abort(new Error("the radio is off"));
    this.#power = new AbortController();
    this.connection?.drop("the radio is off");
  }

  /** Waits for idle mode, then gets a channel and establishes the link on it. */
  async connect(request: ConnectionRequest): Promise<RrConnection> {
    const { signal } = this.#power;
    while (!this.isIdle && !signal.aborted) await nextPulse([this.idle], { signal });
    signal.throwIfAborted();
    this.#connecting = true;
    this.busy.fire();
    try {
      return await this.#establish(request, signal, ATTEMPTS);
    } finally {
      this.#connecting = false;
      if (this.isIdle) this.idle.fire();
    }
  }

  async #establish(
    request: ConnectionRequest,
    signal: AbortSignal,
    attemptsLeft: number,
  ): Promise<RrConnection> {
    const { cell, cause } = request;
    const { accessClass } = this.#phone.equipment.traits;
    const isBarred =
      accessClass !== undefined && cell.information.barredClasses & (1 << accessClass);
    if (isBarred && cause !== "emergency")
      throw new Error(`its access class ${accessClass} is barred`);
    const blockedMs = (this.#blockedUntil.get(cell) ?? 0) - performance.now();
    if (blockedMs > 0 && cause !== "emergency")
      await nextPulse([], { timeoutMs: blockedMs, signal });
    signal.throwIfAborted();
    const grant = await requestChannel(request, this.#phone.antenna, signal).catch(
      (error: unknown) => {
        if (error instanceof AccessRejected) {
          this.#blockedUntil.set(cell, performance.now() + error.waitMs);
        }
        throw error;
      },
    );
    const connection = new RrConnection(this.#phone, cell, grant, request.firstMessage());
    this.connection = connection;
    connection.once("closed", () => {
      this.connection = undefined;
      if (this.isIdle) this.idle.fire();
    });
    this.emit("connection", connection);
    request.prepare?.(connection);
    try {
      await connection.until("link", () => connection.wasEstablished, ESTABLISH_MS);
      return connection;
    } catch (error) {
      connection.drop("no link");
      if (attemptsLeft === 1) throw error;
      return this.#establish(request, signal, attemptsLeft - 1);
    }
  }
}
