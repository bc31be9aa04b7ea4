import type { UssdText, WaitOptions } from "../../api/index.ts";
import { requireUssdRoute } from "../../host/scope/unsuited.ts";
import { MethodError } from "./bus.ts";
import type { Device } from "./device.ts";

export const USSD_MS = 60_000;
const INTERFACE = "SupplementaryServices";

/** A modem's USSD dialogues. */
export class Ussd {
  readonly #device: Device;
  /** What the network has sent unasked, and no wait has been given. */
  readonly #unread: UssdText[] = [];

  constructor(device: Device) {
    this.#device = device;
    device.on("signal", ({ member, body: [text] }) => {
      const isQuestion = member === "RequestReceived";
      if (isQuestion || member === "NotificationReceived")
        this.#unread.push({ text: String(text), isQuestion });
    });
  }

  async begin(code: string): Promise<string> {
    requireUssdRoute(this.#device.scope, code);
    const [, reply] = await this.#say("Initiate", `USSD code ${code}`, code);
    return typeof reply === "string" ? reply : JSON.stringify(reply);
  }

  async answer(text: string): Promise<string> {
    const [reply] = await this.#say("Respond", `USSD answer ${text}`, text).catch(
      (error: unknown) => {
        if (error instanceof MethodError && error.kind === "Terminated") return [""];
        throw error;
      },
    );
    return String(reply);
  }

  async cancel(): Promise<void> {
    await this.#device.use("end a USSD dialogue", { interface: INTERFACE, member: "Cancel" });
  }

  waitForText(options: WaitOptions, describe: () => Promise<string>): Promise<UssdText> {
    const { scope, label, changed } = this.#device;
    const what = `${label} to get a USSD text from the network`;
    return scope.until({
      what,
      ...options,
      wakeOn: [changed],
      check: () => this.#unread.shift(),
      seen: describe,
    });
  }

  #say(member: string, what: string, text: string): Promise<unknown[]> {
    const [device, began] = [this.#device, Date.now()];
    device.scope.progress(`${device.label} sends the ${what}`);
    const call = { interface: INTERFACE, member, signature: "s", body: [text] };
    const limits = { timeoutMs: USSD_MS, signal: device.scope.signal };
    return device.use("send a USSD code", call, limits).catch(async (error: unknown) => {
      if (!(error instanceof MethodError)) throw error;
      const why =
        error.kind === "NotActive"
          ? "the network has asked nothing"
          : await device.explain("ussd", began);
      if (why) error.message = `${device.label}'s ${what} failed: ${why}`;
      throw error;
    });
  }
}
