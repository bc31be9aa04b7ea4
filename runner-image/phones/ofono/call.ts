import { z } from "zod";
import { Timeout } from "../../../core/waiting/deadline.ts";
import { pulsesUntil } from "../../../core/waiting/pulse.ts";
import type { CallState, WaitOptions } from "../../api/index.ts";
import { Refused } from "../../host/errors.ts";
import { ignoring, MethodError } from "./bus.ts";
import type { Device, Properties } from "./device.ts";

/** Some modems never tell that the other side rings, so the answer does not depend on it. */
const RINGBACK = { timeoutMs: 5000, pollMs: 20 };
/** How far a modem may lag behind the network. */
const NOTICE_MS = 3000;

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

  /** The modem's word, or what the network has last put in its place. */
  told(): CallState {
    return callState.catch("disconnected").parse(this.#values.State);
  }

  /** Where the network contradicts the modem for longer than a notice takes, the network is right. */
  async state(): Promise<CallState> {
    const told = this.told();
    const truth = await this.#correction();
    if (!truth) return this.told();
    await pulsesUntil(this.#device.changed, () => this.told() !== told, NOTICE_MS);
    if (this.told() !== told) return this.state();
    if ((await this.#correction()) === truth && this.told() === told) await this.#correct(truth);
    return this.told();
  }

  remoteNumber(): string {
    return z.string().catch("").parse(this.#values.LineIdentification);
  }

  update(name: string, value: unknown): void {
    const before = this.told();
    this.#values[name] = value;
    if (this.told() !== before) this.#device.scope.log(this.describe());
  }

  noteDisconnectReason(reason: string): void {
    this.#reason = ` (${reason})`;
  }

  describe(): string {
    return `${this.#device.label}'s call with ${this.remoteNumber()} is ${this.told()}${this.#reason}`;
  }

  /** Also says why it has ended, if it has. */
  async explain(): Promise<string> {
    const why = this.told() === "disconnected" && (await this.#device.explain("call", this.#began));
    return why ? `${this.describe()}: ${why}` : this.describe();
  }

  /** osmo-msc drops a call that is answered before the caller has its speech channel. */
  async answer(): Promise<void> {
    const { scope, allCalls } = this.#device;
    const check = (): boolean => allCalls.every((call) => call.told() !== "dialing");
    await scope
      .until({ what: "the caller to hear it ring", ...RINGBACK, check })
      .catch((error: unknown) => {
        if (!(error instanceof Timeout) || scope.signal.aborted) throw error;
      });
    if (this.told() === "waiting") await this.#manage("waiting", "hold its call", "HoldAndAnswer");
    else await this.#command("Answer");
  }

  hold(): Promise<void> {
    return this.#manage("active", "hold its call", "SwapCalls");
  }

  retrieve(): Promise<void> {
    return this.#manage("held", "retrieve its call", "SwapCalls");
  }

  sendTones(keys: string): Promise<void> {
    return this.#manage("active", "send tones", "SendTones", keys);
  }

  async hangUp(): Promise<void> {
    // The other side may end it at any moment, which is as good.
    await this.#command("Hangup").catch((error: unknown) => {
      if (this.told() !== "disconnected") throw error;
    });
  }

  async waitForState(state: CallState, options: WaitOptions = {}): Promise<void> {
    const { scope, label, changed } = this.#device;
    await scope.until({
      what: `${label}'s call to be ${state}`,
      ...options,
      wakeOn: [changed],
      check: async () => {
        const present = await this.state();
        if (present === "disconnected" && state !== present) throw await this.#refusal(state);
        return present === state;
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
        const isOver = performance.now() >= end;
        if ((await this.state()) !== "active") throw await this.#refusal("active");
        return isOver;
      },
    });
  }

  /** The state that the network gives the call, if that is not the modem's. */
  async #correction(): Promise<CallState | undefined> {
    const told = this.told();
    if (told === "disconnected") return undefined;
    const known = await this.#device.askNetwork((network, imsi) => network.callOf(imsi));
    // The network hears of a call some time after the modem has begun to dial.
    if (known === "gone") return told === "dialing" ? undefined : "disconnected";
    const isSettingUp = ["dialing", "alerting", "incoming"].includes(told);
    return known === "active" && isSettingUp ? "active" : undefined;
  }

  async #correct(state: CallState): Promise<void> {
    const device = this.#device;
    device.scope.run.note(
      `${device.label} did not tell that a call was ${state}, so the network's word was taken.`,
    );
    if (state === "disconnected") this.noteDisconnectReason("the network no longer has it");
    this.update("State", state);
    device.changed.fire();
    if (state !== "disconnected") return;
    // ofono would put it on hold for the next call.
    await device
      .call({ path: this.path, interface: "VoiceCall", member: "Hangup" })
      .catch(ignoring());
  }

  async #refusal(wanted: CallState): Promise<Refused> {
    const state = this.describe();
    const why = (await this.explain()).slice(state.length);
    return new Refused(`${state}, not ${wanted}${why}`);
  }

  /** ofono offers these on the modem, for whichever call is in that state. */
  async #manage(
    state: CallState,
    service: string,
    member: string,
    ...body: string[]
  ): Promise<void> {
    if (this.told() !== state) throw await this.#refusal(state);
    const [device, began] = [this.#device, Date.now()];
    const call = {
      interface: "VoiceCallManager",
      member,
      signature: "s".repeat(body.length),
      body,
    };
    await device.use(service, call).catch(async (error: unknown) => {
      if (!(error instanceof MethodError)) throw error;
      const why = (await device.explain("call", began)) || error.message;
      throw new Refused(`${device.label} could not ${service}: ${why}`);
    });
  }

  async #command(member: string): Promise<void> {
    if (this.told() === "disconnected") throw new Refused(await this.explain());
    await this.#device.use("answer or end a call", {
      path: this.path,
      interface: "VoiceCall",
      member,
    });
  }
}
