import type { CallState, WaitOptions } from "../api/index.ts";
import type { Signal } from "./bus.ts";
import { Call } from "./call.ts";
import { type Device, strings } from "./device.ts";
import { bareNumber } from "./messaging.ts";
import { properties } from "./ofono.ts";

const INTERFACE = "VoiceCallManager";

/** A modem's voice calls, followed by their signals. */
export class Telephony {
  readonly #device: Device;
  /** Every call of this test, ended ones too. */
  readonly #history: Call[] = [];

  constructor(device: Device) {
    this.#device = device;
    device.on("signal", (signal) => this.#receive(signal));
  }

  calls(): Call[] {
    return this.#history.filter((call) => call.state() !== "disconnected");
  }

  async dial(number: string): Promise<Call> {
    const { scope, label, changed } = this.#device;
    const earlier = this.#history.length;
    const call = {
      interface: INTERFACE,
      member: "Dial",
      signature: "ss",
      body: [number, "default"],
    };
    const [path] = await this.#device.call(call);
    // The reply and CallAdded come in either order; only the signal makes the call.
    return scope.until({
      what: `ofono to announce ${label}'s call`,
      wakeOn: [changed],
      check: () => this.#history.slice(earlier).find((added) => added.path === path),
    });
  }

  waitForCall(
    wanted: { from?: string; state: CallState },
    options: WaitOptions,
    caller?: Telephony,
  ): Promise<Call> {
    const { scope, label, changed } = this.#device;
    const { from, state } = wanted;
    const isFrom = (call: Call): boolean =>
      from === undefined || bareNumber(call.remoteNumber()) === bareNumber(from);
    return scope.until({
      what: `${label} to have a call that is ${state}${from ? `, with ${from}` : ""}`,
      ...options,
      wakeOn: [changed],
      check: () => this.#history.find((call) => call.state() === state && isFrom(call)),
      seen: () => [this, ...(caller ? [caller] : [])].map((side) => side.#describe()).join("; "),
    });
  }

  async emergencyNumbers(): Promise<string[]> {
    return strings.parse((await this.#device.properties(INTERFACE)).EmergencyNumbers);
  }

  #describe(): string {
    const calls = this.#history.map((call) => call.describe());
    return calls.join("; ") || `${this.#device.label} has had no call`;
  }

  #receive({ path, member, body }: Signal): void {
    const [first, second] = body;
    const living = (at: unknown): Call | undefined => this.calls().find((call) => call.path === at);
    if (member === "CallAdded" && !living(first)) {
      const call = new Call(this.#device, String(first), properties.catch({}).parse(second));
      this.#history.push(call);
      this.#device.allCalls.push(call);
      this.#device.scope.log(call.describe());
    }
    if (member === "CallRemoved") living(first)?.update("State", "disconnected");
    if (member === "DisconnectReason") living(path)?.noteDisconnectReason(String(first));
    if (member === "PropertyChanged") living(path)?.update(String(first), second);
    // Calls vanish with their interface, and without a signal of their own.
    if (first === "Powered" && second === false) {
      for (const call of this.calls()) call.update("State", "disconnected");
    }
  }
}
