import { Turns } from "../../../core/waiting/turns.ts";
import { until } from "../../../core/waiting/until.ts";
import { asError, LabError } from "../../host/errors.ts";
import { ignoring, MethodError } from "./bus.ts";
import { type Device, setProperty, strings } from "./device.ts";

const SWITCH_MS = 30_000;
const INTERFACES_MS = 20_000;
const RETRY_MS = 200;
const TEARDOWN_MS = 10_000;
/** ofono is busy with another change, has not finished reading the SIM, or guards a call. */
const TRY_AGAIN = ["InProgress", "NotAvailable", "EmergencyActive"];
const FEATURE_INTERFACES: Record<string, string> = {
  sms: "MessageManager",
  ussd: "SupplementaryServices",
  voice: "VoiceCallManager",
  sim: "SimManager",
};

/**
 * Switches a modem. A modem that does not obey is at fault; changes take turns and have fixed
 * deadlines, so that nothing a test does can make it look so.
 */
export class Power {
  readonly #device: Device;
  readonly #turns = new Turns();
  readonly #required: string[];
  #touched = false;

  constructor(device: Device) {
    this.#device = device;
    const features = device.planned.features ?? [];
    const names = [
      "NetworkRegistration",
      ...features.flatMap((name) => FEATURE_INTERFACES[name] ?? []),
    ];
    this.#required = names.map((name) => `org.ofono.${name}`);
  }

  /** Brings the modem online from a clean state. Returns the moment at which it was off. */
  cycle(): Promise<number> {
    return this.#change("will not come online", async () => {
      await this.#switchOff();
      const offAt = performance.now();
      await this.#set("Powered", true);
      await this.#set("Online", true);
      await this.#waitForInterfaces(
        "appear",
        (present) => present.length === this.#required.length,
      );
      return offAt;
    });
  }

  off(): Promise<void> {
    return this.#change("will not power off", () => this.#switchOff());
  }

  /** Runs `read` with the modem powered, but not necessarily online. */
  whilePowered<T>(problem: string, read: () => Promise<T>): Promise<T> {
    return this.#change(problem, async () => {
      await this.#set("Powered", true);
      return read();
    });
  }

  #change<T>(problem: string, change: () => Promise<T>): Promise<T> {
    const device = this.#device;
    return this.#turns.take(async () => {
      await device.path();
      if (!this.#touched)
        device.scope.teardown.add(device.label, () => this.#cut(), { radio: true });
      this.#touched = true;
      return change().catch((error: unknown) => {
        if (error instanceof LabError || device.scope.signal.aborted) throw error;
        return device.fault(`${problem}: ${asError(error).message}`);
      });
    });
  }

  async #switchOff(): Promise<void> {
    const { Powered, Online } = await this.#device.properties("Modem");
    if (Powered !== true) return;
    // Some modems are online whenever they are powered.
    if (Online === true) await this.#set("Online", false).catch(ignoring("NotImplemented"));
    await this.#set("Powered", false);
    await this.#waitForInterfaces("vanish", (present) => present.length === 0);
  }

  /** The test is over, so this skips the detach and has a lifetime of its own. */
  async #cut(): Promise<void> {
    await this.#set("Powered", false, AbortSignal.timeout(TEARDOWN_MS)).catch((error: unknown) => {
      // Without ofono there is no way to the modem, and the run says so already.
      if (!(error instanceof LabError)) throw error;
    });
  }

  async #set(name: string, value: boolean, signal = this.#device.scope.signal): Promise<void> {
    const device = this.#device;
    const call = setProperty("Modem", name, value);
    let seen = "it does not hold";
    const check = async (): Promise<boolean> => {
      try {
        await device.call(call, { signal });
      } catch (error) {
        if (!(error instanceof MethodError && TRY_AGAIN.includes(error.kind))) throw error;
        seen = error.message;
        if (error.kind === "EmergencyActive") await this.#endCalls(signal);
        return false;
      }
      return (await device.properties("Modem", { signal }))[name] === value;
    };
    const wait = { timeoutMs: SWITCH_MS, pollMs: RETRY_MS, wakeOn: [device.changed] };
    await until({ what: `${name} to be ${value}`, ...wait, check, seen: () => seen }, signal);
  }

  /** A refusal means that the calls are ending already, which the next attempt will show. */
  async #endCalls(signal: AbortSignal): Promise<void> {
    await this.#device
      .call({ interface: "VoiceCallManager", member: "HangupAll" }, { signal })
      .catch(ignoring());
  }

  async #waitForInterfaces(verb: string, done: (present: string[]) => boolean): Promise<void> {
    const device = this.#device;
    const present = async (): Promise<string[]> =>
      strings
        .parse((await device.properties("Modem")).Interfaces)
        .filter((name) => this.#required.includes(name));
    await device.scope.until({
      what: `${this.#required.join(", ")} to ${verb}`,
      timeoutMs: INTERFACES_MS,
      wakeOn: [device.changed],
      check: async () => done(await present()),
      seen: async () => `it has [${(await present()).join(", ")}]`,
    });
  }
}
