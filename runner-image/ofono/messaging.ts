import type { Sms, WaitOptions } from "../api/index.ts";
import { Refused } from "../errors.ts";
import { MethodError, type Signal } from "./bus.ts";
import type { Device } from "./device.ts";
import { objectList, properties } from "./ofono.ts";

const INTERFACE = "MessageManager";

/** A number in the form in which two spellings of it compare equal. */
export function bareNumber(number: string): string {
  return number.replace(/^\+/, "");
}

/** A modem's short messages. */
export class Messaging {
  readonly #device: Device;
  readonly #inbox: Required<Omit<Sms, "to">>[] = [];
  readonly #awaited = new Set<Sms>();
  /** The state of each outgoing message, by its path. */
  readonly #states = new Map<string, unknown>();

  constructor(device: Device) {
    this.#device = device;
    device.on("signal", (signal) => this.#receive(signal));
  }

  /** `explain` says why the network may have refused. */
  async send(to: string, text: string, explain: () => Promise<string>): Promise<void> {
    const { scope, label, changed } = this.#device;
    const call = { interface: INTERFACE, member: "SendMessage", signature: "ss", body: [to, text] };
    const path = String((await this.#device.call(call))[0]);
    const state = await scope.until({
      what: `the network to accept the SMS from ${label} to ${to}`,
      wakeOn: [changed],
      check: () => this.#states.get(path),
      seen: explain,
    });
    if (state === "sent") return;
    throw new Refused(`The network refused the SMS from ${label} to ${to}: ${await explain()}`);
  }

  hasReceived(sms: Sms): boolean {
    return this.#inbox.some((received) => isSameSms(sms, received));
  }

  waitFor(sms: Sms, options: WaitOptions, explain: () => Promise<string>): Promise<Sms> {
    const { scope, label, changed } = this.#device;
    return scope.until({
      what: `${label} to receive ${JSON.stringify(sms.text)}${sms.from ? ` from ${sms.from}` : ""}`,
      ...options,
      wakeOn: [changed],
      check: () => {
        const found = this.#inbox.find(
          (other) => !this.#awaited.has(other) && isSameSms(sms, other),
        );
        if (found) this.#awaited.add(found);
        return found;
      },
      seen: async () => `it has received ${JSON.stringify(this.#inbox)}; ${await explain()}`,
    });
  }

  /** ofono keeps unsent messages across power cycles, and would send another test's here. */
  async discardUnsent(): Promise<void> {
    const device = this.#device;
    try {
      const [messages] = objectList.parse(
        await device.call({ interface: INTERFACE, member: "GetMessages" }),
      );
      for (const [path] of messages)
        await device.call({ path, interface: "Message", member: "Cancel" });
    } catch (error) {
      // The modem has no SMS, or the message is on its way already.
      if (!(error instanceof MethodError)) throw error;
    }
  }

  #receive({ path, interface: iface, member, body }: Signal): void {
    if (iface === "org.ofono.Message" && body[0] === "State" && body[1] !== "pending") {
      this.#states.set(path, body[1]);
    }
    if (member !== "IncomingMessage" && member !== "ImmediateMessage") return;
    const sms = { text: String(body[0]), from: String(properties.safeParse(body[1]).data?.Sender) };
    this.#inbox.push(sms);
    this.#device.scope.log(`${this.#device.label} received ${JSON.stringify(sms)}`);
  }
}

function isSameSms(wanted: Sms, received: { text: string; from: string }): boolean {
  return (
    wanted.text === received.text &&
    bareNumber(wanted.from ?? received.from) === bareNumber(received.from)
  );
}
