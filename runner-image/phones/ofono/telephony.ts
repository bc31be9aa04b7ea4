import { Pulse } from "../../../core/waiting/pulse.ts";
import type { CallState, WaitOptions } from "../../api/index.ts";
import { Refused } from "../../host/errors.ts";
import { refuseInTheOpen } from "../../host/scope/open-air.ts";
import { bareNumber } from "../sms-inbox.ts";
import type { Signal } from "./bus.ts";
import { Call } from "./call.ts";
import { type Device, strings } from "./device.ts";
import { isEmergencyNumber } from "./emergency-numbers.ts";
import { properties } from "./ofono.ts";

const INTERFACE = "VoiceCallManager";
/** How long after its call's end a caller may dial again, or the callee's modem still tell of it. */
const REDIAL_MS = 5000;

/** A modem's voice calls, followed by their signals. */
export class Telephony {
  /** Fires when a call becomes active. */
  readonly callBegan = new Pulse();
  readonly #device: Device;
  /** Every call of this test, ended ones too. */
  readonly #history: Call[] = [];
  /** A call may fail before ofono announces it. */
  #dialledAt: number | undefined;

  constructor(device: Device) {
    this.#device = device;
    device.on("signal", (signal) => this.#receive(signal));
  }

  /** The calls that the network confirms. */
  async calls(): Promise<Call[]> {
    await Promise.all(this.#living().map((call) => call.state()));
    return this.#living();
  }

  async dial(number: string): Promise<Call> {
    const { scope, label, changed, planned } = this.#device;
    // A modem places an emergency call on any network that it hears (TS 23.122 §3.5).
    const isInTheOpen = !planned.virtual && planned.chamber === undefined;
    if (isInTheOpen && isEmergencyNumber(number, await this.#ownEmergencyNumbers()))
      refuseInTheOpen(scope, `dial the emergency number ${number} on ${label}`);
    scope.progress(`${label} dials ${number}`);
    // One that has ended unnoticed would be in its way.
    await this.calls();
    const earlier = this.#history.length;
    const call = {
      interface: INTERFACE,
      member: "Dial",
      signature: "ss",
      body: [number, "default"],
    };
    this.#dialledAt = Date.now();
    const [path] = await this.#device.use("make a call", call);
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
    const hasGivenUp = caller && caller.#watchForEnd();
    const isFrom = (call: Call): boolean =>
      from === undefined || bareNumber(call.remoteNumber()) === bareNumber(from);
    const what = `${label} to have a call that is ${state}${from ? `, with ${from}` : ""}`;
    const sides = caller ? [this, caller] : [this];
    const seen = async (): Promise<string> =>
      (await Promise.all(sides.map((side) => side.describe()))).join("; ");
    return scope.until({
      what,
      ...options,
      wakeOn: [changed],
      check: async () => {
        await this.calls();
        const found = this.#history.find((call) => call.told() === state && isFrom(call));
        if (!found && hasGivenUp?.())
          throw new Refused(`It is too late for ${what}: ${await seen()}`);
        return found;
      },
      seen,
    });
  }

  async emergencyNumbers(): Promise<string[]> {
    return strings.parse((await this.#device.properties(INTERFACE)).EmergencyNumbers);
  }

  /** Waits for a call that is being set up, and fails at once if there is none. */
  async waitForActiveCall(): Promise<void> {
    const { scope, label, changed } = this.#device;
    await scope.until({
      what: `${label}'s call to be active`,
      wakeOn: [changed],
      check: async () => {
        const calls = await this.calls();
        if (calls.length === 0) throw new Refused(await this.describe());
        return calls.some((call) => call.told() === "active");
      },
      seen: () => this.describe(),
    });
  }

  async describe(): Promise<string> {
    // A reason is that of the latest call.
    const calls = await Promise.all(
      this.#history.map(async (call) =>
        call === this.#history.at(-1) ? call.explain() : call.describe(),
      ),
    );
    return calls.join("; ") || `${this.#device.label} has had no call`;
  }

  /** A modem that cannot make calls just now lists none. */
  #ownEmergencyNumbers(): Promise<string[]> {
    return this.#device
      .properties(INTERFACE)
      .then((all) => strings.catch([]).parse(all.EmergencyNumbers));
  }

  /** The function tells whether a call has ended from now on, and no other has followed it. */
  #watchForEnd(): () => boolean {
    const ended = this.#history.length - this.#living().length;
    let lastAlive = performance.now();
    return () => {
      if (this.#living().length > 0 || this.#history.length === ended)
        lastAlive = performance.now();
      return performance.now() - lastAlive > REDIAL_MS;
    };
  }

  #living(): Call[] {
    return this.#history.filter((call) => call.told() !== "disconnected");
  }

  #add(path: string, values: unknown): void {
    const call = new Call(this.#device, path, properties.catch({}).parse(values), this.#dialledAt);
    this.#dialledAt = undefined;
    this.#history.push(call);
    this.#device.allCalls.push(call);
    this.#device.scope.log(call.describe());
  }

  #update(call: Call | undefined, property: string, value: unknown): void {
    call?.update(property, value);
    if (property === "State" && call?.told() === "active") this.callBegan.fire();
  }

  #receive({ path, member, body }: Signal): void {
    const [first, second] = body;
    const living = (at: unknown): Call | undefined =>
      this.#living().find((call) => call.path === at);
    if (member === "CallAdded" && !living(first)) this.#add(String(first), second);
    if (member === "CallRemoved") living(first)?.update("State", "disconnected");
    if (member === "DisconnectReason") living(path)?.noteDisconnectReason(String(first));
    if (member === "PropertyChanged") this.#update(living(path), String(first), second);
    // Calls vanish with their interface, and without a signal of their own.
    if (first === "Powered" && second === false) {
      for (const call of this.#living()) call.update("State", "disconnected");
    }
  }
}
