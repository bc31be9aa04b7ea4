// The messages that a test has a phone send or hear.
import type { Frame } from "../../core/virtual-link/handset.ts";
import type { PhoneRequest } from "../../core/virtual-link/phone-service.ts";
import { OVER_LLC, PROTOCOL } from "../../gsm/coding/layer3.ts";
import { SAPI } from "../../gsm/coding/llc.ts";
import type { Failings } from "./failings.ts";
import type { LogicalLink } from "./llc/logical-link.ts";
import type { Mobility } from "./mm/mobility.ts";
import type { PacketRadio } from "./rlcmac/packet-radio.ts";
import type { RrConnection } from "./rr/connection.ts";
import type { Radio } from "./rr/radio.ts";

const SERVICES = new Map<number, "sms" | "supplementary">([
  [PROTOCOL.sms, "sms"],
  [PROTOCOL.ss, "supplementary"],
]);

interface Phone {
  failings: Failings;
  link: LogicalLink;
  mobility: Mobility;
  packetRadio: PacketRadio;
  radio: Radio;
}

const protocolOf = ([first = 0]: number[]): number => first & 0x0f;

export async function handleOwnMessages(
  phone: Phone,
  request: PhoneRequest<"Handset">,
): Promise<void> {
  const { sends, opens, diverts, delivers, inserts, hears } = request;
  const { tap } = phone.failings;
  tap.names = diverts ?? tap.names;
  if (delivers) tap.deliver(delivers);
  if (inserts) insert(phone, inserts);
  if (hears) hear(phone, hears);
  if (opens) await open(phone, Buffer.from(opens));
  if (!sends) return;
  const service = SERVICES.get(protocolOf(sends));
  (service ? await phone.mobility.requestService(service) : connectionOf(phone)).send(
    Buffer.from(sends),
  );
}

function connectionOf({ radio }: Phone): RrConnection {
  if (!radio.connection) throw new Error("it has no connection");
  return radio.connection;
}

async function open({ mobility, radio }: Phone, message: Buffer): Promise<void> {
  const { state } = mobility.registration;
  if (state.status !== "registered") throw new Error("it is not registered");
  await radio.connect({ cell: state.cell, cause: "signalling", firstMessage: () => message });
}

function insert(phone: Phone, { octets, isLlc }: Frame): void {
  const bytes = Buffer.from(octets);
  if (!isLlc && !OVER_LLC.includes(protocolOf(octets))) return connectionOf(phone).transmit(bytes);
  if (!phone.packetRadio.canSend)
    throw new Error("it has not asked for packet data, or has no cell for that");
  if (isLlc) phone.packetRadio.send({ bytes, isSignalling: true });
  else phone.link.transmit(SAPI.gmm, bytes);
}

function hear(phone: Phone, { octets, isLlc }: Frame): void {
  const bytes = Buffer.from(octets);
  if (isLlc) phone.link.obey(bytes);
  else if (OVER_LLC.includes(protocolOf(octets))) phone.link.emit("signalling", bytes);
  else connectionOf(phone).receive(bytes);
}
