import { z } from "zod";
import { Timeout } from "../../core/waiting/deadline.ts";
import type { CallState, WaitOptions } from "../api/index.ts";
import { Refused } from "../errors.ts";
import type { Device, Properties } from "./device.ts";

/** Some modems never tell that the other side rings, so the answer does not depend on it. */
const RINGBACK = { timeoutMs: 5000, pollMs: 20 };

export const callState = z.enum([
  "dialing",
  "alerting",
  "incoming",
  "waiting",
  "active",
  "held",
  "disconnected",
]);

/** One call of one modem. ofono reuses its path for later calls; this object stays disconnected. */
export class Call {
  readonly path: string;
  readonly #device: Device;
  readonly #values: Properties;
  #reason = "";

  constructor(device: Device, path: string, values: Properties) {
    this.#device = device;
    this.path = path;
    this.#values = values;
  }

  state(): CallState {
    return callState.catch("disconnected").parse(this.#values.State);
  }

  remoteNumber(): string {
    return z.string().catch("").parse(this.#values.LineIdentification);
  }

  update(name: string, value: unknown): void {
    const before = this.state();
    this.#values[name] = value;
    if (this.state() !== before) this.#device.scope.log(this.describe());
  }

  noteDisconnectReason(reason: string): void {
    this.#reason = ` (${reason})`;
  }

  describe(): string {
    return `${this.#device.label}'s call with ${this.remoteNumber()} is ${this.state()}${this.#reason}`;
  }

  /** osmo-msc drops a call that is answered before the caller has its speech channel. */
  async answer(): Promise<void> {
    const { scope, allCalls } = this.#device;
    const check = (): boolean => allCalls.every((call) => call.state() !== "dialing");
    await scope
      .until({ what: "the caller to hear it ring", ...RINGBACK, check })
      .catch((error: unknown) => {
        if (!(error instanceof Timeout) || scope.signal.aborted) throw error;
      });
    await this.#command("Answer");
  }

  async hangUp(): Promise<void> {
    // The other side may end it at any moment, which is as good.
    await this.#command("Hangup").catch((error: unknown) => {
      if (this.state() !== "disconnected") throw error;
    });
  }

  async waitForState(state: CallState, options: WaitOptions = {}): Promise<void> {
    const { scope, label, changed } = this.#device;
    await scope.until({
      what: `${label}'s call to be ${state}`,
      ...options,
      wakeOn: [changed],
      check: () => {
        if (this.state() === state) return true;
        if (this.state() === "disconnected") throw new Refused(`${this.describe()}, not ${state}`);
        return false;
      },
      seen: () => this.describe(),
    });
  }

  async remainsActive(durationMs: number): Promise<void> {
    const { scope, changed } = this.#device;
    const end = performance.now() + durationMs;
    await scope.until({
      what: "the time to pass",
      timeoutMs: durationMs,
      wakeOn: [changed],
      check: () => {
        if (this.state() !== "active") throw new Refused(`${this.describe()}, not active`);
        return performance.now() >= end;
      },
    });
  }

  async #command(member: string): Promise<void> {
    if (this.state() === "disconnected") throw new Refused(this.describe());
    await this.#device.call({ path: this.path, interface: "VoiceCall", member });
  }
}
