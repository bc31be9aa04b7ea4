import { EventEmitter } from "node:events";
import { join } from "node:path";
import { z } from "zod";
import type { PlannedModem } from "../../../core/planning/run-plan/format.ts";
import { PHONE_INTERFACE, PHONE_SERVICE } from "../../../core/virtual-link/phone-service.ts";
import { Timeout, withDeadline } from "../../../core/waiting/deadline.ts";
import { Pulse } from "../../../core/waiting/pulse.ts";
import type { CallState } from "../../api/index.ts";
import { asError, LabError, LabInterruption } from "../../host/errors.ts";
import { LogFile } from "../../host/scope/log-file.ts";
import type { ModemNode } from "../../host/scope/modem-node.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";
import {
  AccessDenied,
  Bus,
  ignoring,
  type CallLimits,
  type MethodCall,
  type Signal,
} from "./bus.ts";

export const SERVICE = "org.ofono";
const PHONES_LOG = "phones.log";
const DAEMON = {
  destination: "org.freedesktop.DBus",
  path: "/org/freedesktop/DBus",
  interface: "org.freedesktop.DBus",
  signature: "s",
};
/** How long ofono gets to come back after a restart, and then to find its modems. */
export const APPEAR_MS = 10_000;
const BUS_START_MS = 60_000;

export const properties = z.record(z.string(), z.unknown());
/** What ofono's Get… methods and Scan return. */
export const objectList = z.tuple([z.array(z.tuple([z.string(), properties]))]);

/** `interface` lacks the prefix `org.ofono.`. */
export type OfonoCall = Omit<MethodCall, "destination">;

/** One test's connection to ofono. Nothing of it survives the test, so no stale reply can. */
export class Ofono {
  /** Emits each signal under the path of the modem that it concerns. */
  readonly signals = new EventEmitter<Record<string, [signal: Signal]>>();
  /** The calls of all the test's modems. */
  readonly voiceCalls: { told(): CallState }[];
  /** Set if this is the ofono of another node. */
  readonly node: ModemNode | undefined;
  readonly #home: Ofono | undefined;
  readonly #others = new Map<string, Ofono>();
  readonly #scope: TestScope;
  readonly #changed = new Pulse();
  #bus: Promise<Bus> | undefined;
  #phoneService: Promise<unknown[]> | undefined;
  #phonesLog: LogFile | undefined;
  #modems: Promise<z.infer<typeof objectList>[0]> | undefined;

  constructor(scope: TestScope, other?: { home: Ofono; node: ModemNode }) {
    this.#scope = scope;
    this.#home = other?.home;
    this.node = other?.node;
    this.voiceCalls = other?.home.voiceCalls ?? [];
  }

  /** The ofono that has this modem. */
  of({ elsewhere, label }: PlannedModem): Ofono {
    if (elsewhere === undefined) return this;
    const node = this.#scope.run.options.modemNodes?.get(elsewhere);
    if (!node) throw new LabError(`There is no link to ${elsewhere}, which has ${label}`);
    const other = this.#others.get(elsewhere) ?? new Ofono(this.#scope, { home: this, node });
    this.#others.set(elsewhere, other);
    return other;
  }

  async call(
    call: OfonoCall,
    limits: CallLimits = { signal: this.#scope.signal },
  ): Promise<unknown[]> {
    const bus = await (this.#bus ??= this.#connect());
    return bus.call(
      { ...call, destination: SERVICE, interface: `${SERVICE}.${call.interface}` },
      limits,
    );
  }

  /** The bus is a virtual lab's, and so all its modems are software phones. */
  async hasSoftwarePhones(): Promise<boolean> {
    const bus = await (this.#bus ??= this.#connect());
    this.#phoneService ??= bus.call({ ...DAEMON, member: "NameHasOwner", body: [PHONE_SERVICE] });
    return (await this.#phoneService)[0] === true;
  }

  async callPhone(path: string, member: string, request: string): Promise<string> {
    const bus = await (this.#bus ??= this.#connect());
    const target = { destination: PHONE_SERVICE, path, interface: PHONE_INTERFACE, member };
    return String((await bus.call({ ...target, signature: "s", body: [request] }))[0]);
  }

  logForPhone(line: string): void {
    if (this.#home) return this.#home.logForPhone(line);
    const { folder, run } = this.#scope;
    (this.#phonesLog ??= new LogFile(join(folder, PHONES_LOG), run.redactor)).writeStamped(line);
  }

  /** The D-Bus path of a modem whose pool entry has that or its sysfs path. */
  async find(modem: PlannedModem): Promise<string> {
    const known = async (): Promise<string> =>
      (await this.#list()).map(([path]) => path).join(", ");
    await this.#list();
    try {
      const found = await this.#scope.until({
        what: modem.path,
        timeoutMs: APPEAR_MS,
        wakeOn: [this.#changed],
        check: async () => {
          // Another node does not tell of a modem that appears.
          if (this.node) this.#modems = undefined;
          return (await this.#list()).find(([path, { SystemPath }]) =>
            [path, SystemPath].includes(modem.path),
          )?.[0];
        },
      });
      if (this.node) await this.#confirmAdmitted(modem, found);
      return found;
    } catch (error) {
      if (!(error instanceof Timeout)) throw error;
      throw await this.blame(
        modem,
        `is missing: ofono has no ${modem.path}, only [${await known()}]`,
      );
    }
  }

  /** Another node's bus admits only the paths that the modems had when this test connected. */
  async #confirmAdmitted({ label }: PlannedModem, path: string): Promise<void> {
    await this.call({ path, interface: "Modem", member: "GetProperties" }).catch(
      (error: unknown) => {
        if (error instanceof AccessDenied)
          throw new LabInterruption(`${label} was plugged in again`);
        ignoring()(error);
      },
    );
  }

  /** The error for a modem that does not work, unless it is ofono that does not. */
  async blame(modem: PlannedModem, problem: string): Promise<LabError> {
    this.#modems = undefined;
    await this.#list();
    return new LabError(`${modem.label} ${problem}`, modem.id);
  }

  /** One list serves all modems, until ofono says that it has changed. */
  #list(): Promise<z.infer<typeof objectList>[0]> {
    const ask = async (): Promise<unknown> => {
      await (this.#bus ??= this.#connect());
      if (this.node) return [await this.node.modems()];
      return this.call({ path: "/", interface: "Manager", member: "GetModems" });
    };
    return (this.#modems ??= ask().then(
      (reply) => objectList.parse(reply)[0],
      (error: unknown) => {
        if (error instanceof LabError || this.#scope.signal.aborted) throw error;
        throw new LabError(`ofono does not work: ${asError(error).message}`);
      },
    ));
  }

  async #connect(): Promise<Bus> {
    const scope = this.#scope;
    const limit = { what: "D-Bus", timeoutMs: BUS_START_MS, signal: scope.signal };
    const { dbusAddress } = this.node ?? scope.run.options;
    const address = await withDeadline(Promise.resolve(dbusAddress), limit).catch(
      (error: unknown) => Promise.reject(new LabError(asError(error).message)),
    );
    const bus = await Bus.open(address);
    scope.teardown.add("the D-Bus connection", () => {
      bus.close();
      this.#phonesLog?.close();
    });
    bus.closed.addEventListener("abort", () => scope.end(asError(bus.closed.reason)));
    bus.on("signal", (signal) => this.#dispatch(signal));
    const senders = [SERVICE, PHONE_SERVICE].map((name) => `sender='${name}'`);
    for (const rule of [...senders, `member='NameOwnerChanged',arg0='${SERVICE}'`]) {
      await bus.call({ ...DAEMON, member: "AddMatch", body: [`type='signal',${rule}`] });
    }
    await scope
      .until({
        what: "ofono to appear on D-Bus",
        timeoutMs: APPEAR_MS,
        wakeOn: [this.#changed],
        check: async () =>
          (await bus.call({ ...DAEMON, member: "NameHasOwner", body: [SERVICE] }))[0],
      })
      .catch((error: unknown) => Promise.reject(new LabError(asError(error).message)));
    return bus;
  }

  #dispatch(signal: Signal): void {
    const { path, member, body } = signal;
    if (member === "NameOwnerChanged" && body[1] !== "") {
      this.#scope.end(new LabInterruption("ofono has left the bus"));
    }
    if (path === "/" || member === "NameOwnerChanged") {
      this.#modems = undefined;
      this.#changed.fire();
    }
    const subject = path === "/" ? String(body[0]) : path;
    // A call, a message or an operator lies beneath its modem.
    for (let end = subject.length; end > 0; end = subject.lastIndexOf("/", end - 1)) {
      this.signals.emit(subject.slice(0, end), signal);
    }
  }
}
