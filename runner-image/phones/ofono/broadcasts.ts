import { SmsInbox } from "../sms-inbox.ts";
import { type Device, setProperty } from "./device.ts";

const INTERFACE = "CellBroadcast";
const SIGNALS = ["IncomingBroadcast", "EmergencyBroadcast"];

/** A modem's cell broadcasts. */
export class Broadcasts {
  readonly inbox: SmsInbox;
  readonly #device: Device;

  constructor(device: Device) {
    this.#device = device;
    this.inbox = new SmsInbox(device.scope, `${device.label}'s cell broadcast`);
    device.on("signal", ({ member, body }) => {
      if (SIGNALS.includes(member)) this.inbox.add({ text: String(body[0]) });
    });
  }

  async listen(topics: number[]): Promise<void> {
    for (const [name, value] of Object.entries({ Topics: topics.join(), Powered: true }))
      await this.#device.use("receive cell broadcasts", setProperty(INTERFACE, name, value));
  }
}
