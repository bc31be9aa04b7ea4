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
  readonly #began: number;
  #reason = "";

  constructor(device: Device, path: string, values: Properties, began = Date.now()) {
    this.#began = began;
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

  /** Also says why it has ended, if it has. */
  async explain(): Promise<string> {
    const why =
      this.state() === "disconnected" && (await this.#device.explain("call", this.#began));
    return why ? `${this.describe()}: ${why}` : this.describe();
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
      check: async () => {
        if (this.state() === state) return true;
        if (this.state() === "disconnected") throw await this.#refusal(state);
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
      check: async () => {
        if (this.state() !== "active") throw await this.#refusal("active");
        return performance.now() >= end;
      },
    });
  }

  async #refusal(wanted: CallState): Promise<Refused> {
    const state = this.describe();
    const why = (await this.explain()).slice(state.length);
    return new Refused(`${state}, not ${wanted}${why}`);
  }

  async #command(member: string): Promise<void> {
    if (this.state() === "disconnected") throw new Refused(await this.explain());
    await this.#device.use("answer or end a call", {
      path: this.path,
      interface: "VoiceCall",
      member,
    });
  }
}
