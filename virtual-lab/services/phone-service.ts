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
import { withShortAddress } from "../../core/virtual-link/socket-path.ts";
import type { Phone } from "../phone/phone.ts";
import { Borrowers } from "./borrowers.ts";
import { portOf } from "./context-port.ts";

const FAILED = "dev.gsmlab.Error.Failed";

const BUS = "org.freedesktop.DBus";
const WATCH_DEPARTURES = {
  destination: BUS,
  path: "/org/freedesktop/DBus",
  interface: BUS,
  member: "AddMatch",
  signature: "s",
  body: [`sender='${BUS}',member='NameOwnerChanged',arg2=''`],
};

type Methods = {
  [M in PhoneMethod]: (
    phone: Phone,
    request: unknown,
    client: string,
  ) => PhoneReply<M> | Promise<PhoneReply<M>>;
};

function methodsWith(borrowers: Borrowers): Methods {
  return {
    Speech: (phone, request) =>
      phone.calls.speech?.state(PHONE_METHODS.Speech.request.parse(request)) ?? null,
    async Context({ sessions: { latest } }) {
      return latest ? { port: await portOf(latest), ...latest.addresses } : null;
    },
    Radio({ antenna }, request, client) {
      borrowers.lend(antenna, client);
      antenna.change(PHONE_METHODS.Radio.request.parse(request));
      return { lostBlocks: antenna.lostBlocks };
    },
    async Handset(phone, request, client) {
      borrowers.lend(phone, client);
      await phone.change(PHONE_METHODS.Handset.request.parse(request));
      return {};
    },
  };
}

/** Offers the phones, by path, on the lab's bus. Returns the function that withdraws them. */
export async function servePhones(
  phones: ReadonlyMap<string, Phone>,
  address: string,
): Promise<() => void> {
  let connected = true;
  const bus = await withShortAddress(address, async (busAddress) => {
    const opened = sessionBus({ busAddress });
    // The lab learns of the bus's end from its process.
    const events: EventEmitter = opened;
    events.on("error", () => (connected = false));
    await once(opened, "connect");
    return opened;
  });
  const answer = (call: Message): boolean => {
    const phone = phones.get(call.path);
    const method = methods.find(([name]) => name === call.member)?.[1];
    if (!phone || !method || call.interface !== PHONE_INTERFACE) return false;
    const ask = async (): Promise<unknown> =>
      method(phone, JSON.parse(String(call.body[0])), call.sender);
    void ask()
      .then(
        (reply) => Message.newMethodReturn(call, "s", [JSON.stringify(reply)]),
        (error: unknown) => Message.newError(call, FAILED, String(error)),
      )
      .then((message) => connected && bus.send(message));
    return true;
  };
  const borrowers = new Borrowers();
  const methods = Object.entries(methodsWith(borrowers));
  bus.on("message", ({ sender, member, body }: Message) => {
    if (sender === BUS && member === "NameOwnerChanged") borrowers.forget(String(body[0]));
  });
  await bus.call(new Message(WATCH_DEPARTURES));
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
    phone.on("limit", (limit) => signal(PHONE_SIGNALS.limited, limit));
    phone.failings.tap.divert = (message) =>
      signal(PHONE_SIGNALS.diverted, JSON.stringify(message));
    phone.on("note", (text) => signal(PHONE_SIGNALS.noted, text));
  }
  await bus.requestName(PHONE_SERVICE, NameFlag.DO_NOT_QUEUE);
  return () => {
    connected = false;
    bus.disconnect();
  };
}
