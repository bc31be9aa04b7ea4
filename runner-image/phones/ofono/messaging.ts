import { Turns } from "../../../core/waiting/turns.ts";
import type { Sms } from "../../api/index.ts";
import { labLimit, Refused } from "../../host/errors.ts";
import { isSameSms, SmsInbox } from "../sms-inbox.ts";
import { whyGarbled } from "../../host/sms-sender.ts";
import { MethodError, type Signal } from "./bus.ts";
import { type Device, type DeviceCall, setProperty } from "./device.ts";
import { objectList, properties } from "./ofono.ts";

const INTERFACE = "MessageManager";
const BEYOND_UCS2 = /[\u{10000}-\u{10ffff}]/u;

interface Outgoing {
  to: string;
  text: string;
  statusReport: boolean;
}

/** A modem's short messages. */
export class Messaging {
  readonly inbox: SmsInbox;
  readonly #device: Device;
  readonly #turns = new Turns();
  /** The state of each outgoing message, by its path. */
  readonly #states = new Map<string, unknown>();

  constructor(device: Device) {
    this.#device = device;
    this.inbox = new SmsInbox(device.scope, device.label, (wanted, unclaimed) =>
      this.#explainMiss(wanted, unclaimed),
    );
    device.on("signal", (signal) => this.#receive(signal));
  }

  /** `describe` tells the state of the parties. */
  async send({ to, text, statusReport }: Outgoing, describe: () => Promise<string>): Promise<void> {
    const began = Date.now();
    const explain = async (): Promise<string> =>
      [await this.#device.explain("sms", began), await describe()].filter(Boolean).join("; ");
    const { scope, label, changed } = this.#device;
    const reply = await this.#queue({ to, text, statusReport }).catch((error: unknown) => {
      const isInvalid = error instanceof MethodError && error.kind === "InvalidFormat";
      throw isInvalid && BEYOND_UCS2.test(text) ? beyondUcs2("send", text) : error;
    });
    const path = String(reply[0]);
    const state = await scope.until({
      what: `the network to accept the SMS from ${label} to ${to}`,
      wakeOn: [changed],
      check: () => this.#states.get(path),
      seen: explain,
    });
    if (state === "sent") return;
    throw new Refused(`The SMS from ${label} to ${to} was refused: ${await explain()}`);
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

  /** ofono keeps the wish for reports as a setting of the SIM, which later tests must not find. */
  #queue({ to, text, statusReport }: Outgoing): Promise<unknown[]> {
    const use = (call: DeviceCall): Promise<unknown[]> => this.#device.use("send an SMS", call);
    const call = { interface: INTERFACE, member: "SendMessage", signature: "ss", body: [to, text] };
    return this.#turns.take(async () => {
      if (!statusReport) return use(call);
      await use(setProperty(INTERFACE, "UseDeliveryReports", true));
      try {
        return await use(call);
      } finally {
        await use(setProperty(INTERFACE, "UseDeliveryReports", false));
      }
    });
  }

  async #explainMiss(wanted: Sms, unclaimed: Sms[]): Promise<void> {
    const { label, software } = this.#device;
    // ofono 1.31 keeps only the lower 16 bits of each character.
    const text = Array.from(wanted.text, (each) =>
      String.fromCharCode(each.codePointAt(0) ?? 0),
    ).join("");
    if (text !== wanted.text && unclaimed.some((sms) => isSameSms({ ...wanted, text }, sms))) {
      throw beyondUcs2("read", wanted.text);
    }
    for (const { from = "" } of unclaimed.filter((sms) => sms.text === wanted.text)) {
      const why = whyGarbled(wanted.from ?? "", from);
      if (why)
        throw new Refused(`${label} got the SMS from "${from}", not "${wanted.from}": ${why}`);
    }
    await software.requireInCall("sms");
  }

  #receive({ path, interface: iface, member, body }: Signal): void {
    if (iface === "org.ofono.Message" && body[0] === "State" && body[1] !== "pending") {
      this.#states.set(path, body[1]);
    }
    if (member !== "IncomingMessage" && member !== "ImmediateMessage") return;
    const sms = { text: String(body[0]), from: String(properties.safeParse(body[1]).data?.Sender) };
    this.inbox.add(sms);
  }
}

function beyondUcs2(verb: string, text: string): Error {
  const [character] = BEYOND_UCS2.exec(text) ?? [];
  return labLimit(
    `ofono cannot ${verb} an SMS with a character beyond UCS-2, such as ${character}`,
  );
}
