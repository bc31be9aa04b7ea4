import { EventEmitter } from "node:events";
import { z } from "zod";
import type { PlannedModem } from "../../core/run-plan/format.ts";
import { Pulse } from "../../core/waiting/pulse.ts";
import type { TestScope } from "../scope/test-scope.ts";
import { type CallLimits, MethodError, type Signal } from "./bus.ts";
import { type Ofono, type OfonoCall, properties } from "./ofono.ts";

const NO_SUCH_INTERFACE = ["UnknownMethod", "UnknownInterface", "UnknownObject"];

export type Properties = z.infer<typeof properties>;
export type DeviceCall = Omit<OfonoCall, "path"> & { path?: string };

/**
 * One modem on the bus. Its interfaces come and go, so nothing is bound to them: signals arrive by
 * path on one lasting subscription, and properties are read afresh.
 */
export class Device extends EventEmitter<{ signal: [signal: Signal] }> {
  readonly scope: TestScope;
  readonly planned: PlannedModem;
  readonly label: string;
  /** Fires after each signal. */
  readonly changed = new Pulse();
  readonly #ofono: Ofono;
  #path: Promise<string> | undefined;

  constructor(scope: TestScope, ofono: Ofono, planned: PlannedModem) {
    super();
    this.scope = scope;
    this.#ofono = ofono;
    this.planned = planned;
    this.label = planned.label;
  }

  /** The calls of all the test's modems. */
  get allCalls(): Ofono["voiceCalls"] {
    return this.#ofono.voiceCalls;
  }

  path(): Promise<string> {
    return (this.#path ??= this.#ofono.find(this.planned).then((path) => {
      this.#ofono.signals.on(path, (signal) => this.#receive(signal));
      return path;
    }));
  }

  async call(call: DeviceCall, limits?: CallLimits): Promise<unknown[]> {
    return this.#ofono.call({ path: await this.path(), ...call }, limits);
  }

  /** An interface that is not there has no properties. */
  async properties(iface: string, limits?: CallLimits): Promise<Properties> {
    try {
      const [values] = await this.call({ interface: iface, member: "GetProperties" }, limits);
      return properties.parse(values);
    } catch (error) {
      if (error instanceof MethodError && NO_SUCH_INTERFACE.includes(error.kind)) return {};
      throw error;
    }
  }

  /** Rejects with a lab error that counts against this modem, if ofono itself is well. */
  async fault(problem: string): Promise<never> {
    throw await this.#ofono.blame(this.planned, problem);
  }

  #receive(signal: Signal): void {
    if (signal.member === "ModemRemoved") {
      this.fault("has vanished from ofono").catch((error: Error) => this.scope.end(error));
    }
    this.emit("signal", signal);
    this.changed.fire();
  }
}

export const strings = z.array(z.string()).catch([]);
