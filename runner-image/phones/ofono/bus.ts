import { EventEmitter, once } from "node:events";
import type * as DBus from "dbus-next";
import { withShortAddress } from "../../../core/virtual-link/socket-path.ts";
import { withDeadline } from "../../../core/waiting/deadline.ts";
import { asError, LabError, LabInterruption } from "../../host/errors.ts";

const SYSTEM_BUS = "unix:path=/var/run/dbus/system_bus_socket";
const CONNECT_MS = 10_000;
const CALL_MS = 30_000;
const SERVICE_GONE = /^org\.freedesktop\.DBus\.Error\.(NoReply|ServiceUnknown|NameHasNoOwner)$/;
const ACCESS_DENIED = "org.freedesktop.DBus.Error.AccessDenied";

export interface MethodCall {
  destination: string;
  path: string;
  interface: string;
  member: string;
  signature?: string;
  /** An argument of type `v` is a boolean or a string. */
  body?: unknown[];
}

export interface CallLimits {
  timeoutMs?: number | undefined;
  signal?: AbortSignal | undefined;
}

export interface Signal {
  path: string;
  interface: string;
  member: string;
  body: unknown[];
}

/** An error reply. `kind` is the last part of its name, such as `InProgress`. */
export class MethodError extends Error {
  override readonly name = "ModemError";
  readonly kind: string;

  constructor(call: MethodCall, errorName: string, text: string) {
    super(`${call.path} answered ${call.member} with ${errorName}: ${text}`);
    this.kind = errorName.slice(errorName.lastIndexOf(".") + 1);
  }
}

export class AccessDenied extends LabError {}

/** A D-Bus connection with plain values, and a deadline on every call. */
export class Bus extends EventEmitter<{ signal: [signal: Signal] }> {
  readonly #library: typeof DBus;
  readonly #bus: DBus.MessageBus;
  readonly #closed = new AbortController();

  private constructor(library: typeof DBus, address: string) {
    super();
    this.#library = library;
    this.#bus = library.sessionBus({ busAddress: address });
    const lose = (): void =>
      this.#closed.abort(new LabInterruption("The D-Bus connection was lost"));
    // The library tells of a closed socket only on its private connection object.
    for (const source of [this.#bus, Reflect.get(this.#bus, "_connection")] as unknown[]) {
      if (source instanceof EventEmitter) source.on("error", lose).on("end", lose);
    }
    this.#bus.on("message", ({ type, path, interface: iface, member, body }) => {
      if (type !== library.MessageType.SIGNAL) return;
      this.emit("signal", {
        path,
        interface: iface,
        member,
        body: body.map((value) => this.#plain(value)),
      });
    });
  }

  static async open(given: string | undefined): Promise<Bus> {
    const address = given ?? process.env.DBUS_SYSTEM_BUS_ADDRESS ?? SYSTEM_BUS;
    const library = await import("dbus-next");
    try {
      return await withShortAddress(address, async (short) => {
        const bus = new Bus(library, short);
        await once(bus.#bus, "connect", { signal: AbortSignal.timeout(CONNECT_MS) });
        return bus;
      });
    } catch (error) {
      throw new LabError(`Cannot reach D-Bus at ${address}: ${asError(error).message}`);
    }
  }

  /** Aborts when the connection ends. */
  get closed(): AbortSignal {
    return this.#closed.signal;
  }

  async call(
    call: MethodCall,
    { timeoutMs = CALL_MS, signal }: CallLimits = {},
  ): Promise<unknown[]> {
    const { Message, Variant, DBusError } = this.#library;
    const body = (call.body ?? []).map((value, index) =>
      call.signature?.[index] === "v"
        ? new Variant(typeof value === "string" ? "s" : "b", value)
        : value,
    );
    const limit = AbortSignal.any(signal ? [signal, this.closed] : [this.closed]);
    limit.throwIfAborted();
    try {
      const what = `${call.path} to answer ${call.member}`;
      const pending = this.#bus.call(new Message({ ...call, body }));
      const reply = await withDeadline(pending, { what, timeoutMs, signal: limit });
      return (reply?.body ?? []).map((value) => this.#plain(value));
    } catch (error) {
      if (!(error instanceof DBusError)) throw error;
      if (SERVICE_GONE.test(error.type)) throw new LabInterruption("ofono has left the bus");
      if (error.type === ACCESS_DENIED) throw new AccessDenied(`D-Bus policy: ${error.text}`);
      throw new MethodError(call, error.type, error.text);
    }
  }

  close(): void {
    this.removeAllListeners();
    this.#closed.abort(new Error("The D-Bus connection is closed"));
    this.#bus.disconnect();
  }

  #plain(value: unknown): unknown {
    if (value instanceof this.#library.Variant) return this.#plain(value.value);
    if (Array.isArray(value)) return value.map((item) => this.#plain(item));
    if (typeof value !== "object" || value === null) return value;
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, this.#plain(item)]));
  }
}

/** A rejection handler that lets an error reply pass: one of this kind, or of any. */
export function ignoring(kind?: string): (error: unknown) => void {
  return (error) => {
    if (!(error instanceof MethodError) || (kind ?? error.kind) !== error.kind) throw error;
  };
}
