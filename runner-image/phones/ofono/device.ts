import { EventEmitter } from "node:events";
import { z } from "zod";
import { refusalsIn } from "../../../gsm/capture/refusals.ts";
import type { PlannedModem } from "../../../core/planning/run-plan/format.ts";
import type { TroubledService } from "../../../core/virtual-link/phone-service.ts";
import { Pulse } from "../../../core/waiting/pulse.ts";
import { LabError, UsageError } from "../../host/errors.ts";
import { CaptureReader } from "../../host/process/capture-reader.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";
import { type CallLimits, MethodError, type Signal } from "./bus.ts";
import type { NetworkView } from "./network-view.ts";
import { type Ofono, type OfonoCall, properties } from "./ofono.ts";
import { SoftwarePhone } from "./software-phone.ts";

const NO_SUCH_INTERFACE = ["UnknownMethod", "UnknownInterface", "UnknownObject"];

const QMI_VOICE = "calls with a QMI modem need ofono 2.6 or later";

export type Properties = z.infer<typeof properties>;
export type DeviceCall = Omit<OfonoCall, "path"> & { path?: string };

/** The test's network, and the IMSI by which that knows the modem. */
export interface Subscription {
  network: NetworkView;
  imsi(): Promise<string>;
}

export function setProperty(iface: string, name: string, value: string | boolean): DeviceCall {
  return { interface: iface, member: "SetProperty", signature: "sv", body: [name, value] };
}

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
  readonly software: SoftwarePhone;
  readonly ofono: Ofono;
  readonly #subscription: Subscription;
  #path: Promise<string> | undefined;

  constructor(scope: TestScope, ofono: Ofono, planned: PlannedModem, subscription: Subscription) {
    super();
    this.#subscription = subscription;
    this.scope = scope;
    this.ofono = ofono;
    this.planned = planned;
    this.label = planned.label;
    this.software = new SoftwarePhone(ofono, this);
  }

  /** The calls of all the test's modems. */
  get allCalls(): Ofono["voiceCalls"] {
    return this.ofono.voiceCalls;
  }

  async askNetwork<T>(question: (network: NetworkView, imsi: string) => Promise<T>): Promise<T> {
    return question(this.#subscription.network, await this.#subscription.imsi());
  }

  path(): Promise<string> {
    return (this.#path ??= this.ofono.find(this.planned).then((path) => {
      this.ofono.signals.on(path, (signal) => this.#receive(signal));
      return path;
    }));
  }

  async call(call: DeviceCall, limits?: CallLimits): Promise<unknown[]> {
    return this.ofono.call({ path: await this.path(), ...call }, limits);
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

  /** Calls a method of a service, and says why the modem does not offer that if it does not. */
  async use(service: string, call: DeviceCall, limits?: CallLimits): Promise<unknown[]> {
    try {
      return await this.call(call, limits);
    } catch (error) {
      if (!(error instanceof MethodError)) throw error;
      if (error.kind === "NotImplemented" && call.interface.startsWith("VoiceCall")) {
        throw new LabError(`ofono's driver for ${this.label} cannot ${service}: ${QMI_VOICE}`);
      }
      if (!NO_SUCH_INTERFACE.includes(error.kind) || call.interface === "VoiceCall") throw error;
      const { Online } = await this.properties("Modem");
      const reason =
        Online === true
          ? `ofono has no ${call.interface} for it`
          : "it is off. Attach or connect it first";
      throw new UsageError(`${this.label} cannot ${service}: ${reason}`);
    }
  }

  /**
   * Why a service has failed since a time of `Date.now()`, or "" if nothing says. ofono drops the
   * network's cause, so it comes from a software phone, or else from the capture.
   */
  async explain(service: Exclude<TroubledService, "handover">, since: number): Promise<string> {
    if (await this.software.exists()) return this.software.troubleSince(service, since) ?? "";
    if (!this.scope.isCapturing) return "";
    const packets = await new CaptureReader(this.scope).untilNow();
    const refusals = refusalsIn(packets, service, since / 1000);
    return refusals.length > 0 ? `the network has sent ${refusals.join(", ")}` : "";
  }

  /** Rejects with a lab error that counts against this modem, if ofono itself is well. */
  async fault(problem: string): Promise<never> {
    throw await this.ofono.blame(this.planned, problem);
  }

  #receive(signal: Signal): void {
    if (signal.member === "ModemRemoved") {
      this.fault("has vanished from ofono").catch((error: Error) => this.scope.end(error));
    }
    this.software.receive(signal);
    this.emit("signal", signal);
    this.changed.fire();
    this.scope.activity.fire();
  }
}

export const strings = z.array(z.string()).catch([]);
