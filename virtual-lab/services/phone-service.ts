import { type EventEmitter, once } from "node:events";
import { Message, NameFlag, sessionBus } from "dbus-next";
import {
  PHONE_INTERFACE,
  PHONE_METHODS,
  PHONE_SERVICE,
  PHONE_SIGNALS,
  type PhoneMethod,
  type PhoneReply,
} from "../../core/virtual-link/phone-service.ts";
import type { Phone } from "../phone/phone.ts";

const FAILED = "dev.gsmlab.Error.Failed";

const METHODS: { [M in PhoneMethod]: (phone: Phone, request: unknown) => PhoneReply<M> } = {
  Speech: (phone, request) =>
    phone.calls.speech?.state(PHONE_METHODS.Speech.request.parse(request)) ?? null,
};

/** Offers the phones, by path, on the lab's bus. Returns the function that withdraws them. */
export async function servePhones(
  phones: ReadonlyMap<string, Phone>,
  busAddress: string,
): Promise<() => void> {
  const bus = sessionBus({ busAddress });
  let connected = true;
  // The lab learns of the bus's end from its process.
  const events: EventEmitter = bus;
  events.on("error", () => (connected = false));
  await once(bus, "connect");
  const answer = (call: Message): boolean => {
    const phone = phones.get(call.path);
    const method = Object.entries(METHODS).find(([name]) => name === call.member)?.[1];
    if (!phone || !method || call.interface !== PHONE_INTERFACE) return false;
    try {
      const reply = method(phone, JSON.parse(String(call.body[0])));
      bus.send(Message.newMethodReturn(call, "s", [JSON.stringify(reply)]));
    } catch (error) {
      bus.send(Message.newError(call, FAILED, String(error)));
    }
    return true;
  };
  bus.addMethodHandler(answer);
  for (const [path, phone] of phones) {
    const signal = (member: string, ...body: string[]): void => {
      // The bus disconnects a client that sends it a NUL.
      const texts = body.map((text) => text.replaceAll("\0", "").toWellFormed());
      const types = "s".repeat(texts.length);
      if (connected) bus.send(Message.newSignal(path, PHONE_INTERFACE, member, types, texts));
    };
    phone.on("log", (line) => signal(PHONE_SIGNALS.logged, line));
    phone.on("trouble", (service, reason) => signal(PHONE_SIGNALS.troubled, service, reason));
  }
  await bus.requestName(PHONE_SERVICE, NameFlag.DO_NOT_QUEUE);
  return () => {
    connected = false;
    bus.disconnect();
  };
}
