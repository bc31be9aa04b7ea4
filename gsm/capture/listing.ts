// The messages of a capture by name, as a test asks for them.
import { causeOf } from "./details.ts";
import { INTERFACE_NAMES } from "./interfaces.ts";
import type { ElementName } from "./layouts.ts";
import type { End, Message } from "./message.ts";
import { type InterfaceName, MESSAGE_NAMES_BY_INTERFACE, type MessageName } from "./names.ts";

/** Plain data, which can go to another process. */
export interface Listed extends Pick<Message, "interface" | "channel"> {
  name: MessageName;
  time: number;
  from: End;
  to: End;
  connection?: number | undefined;
  cause?: number | undefined;
  elements: { [Name in ElementName | `0x${string}`]?: number[] };
  octets: number[];
}

export function messagesNamed(
  messages: readonly Message[],
  name: MessageName,
  where = usualInterface(messages, name),
): Message[] {
  return messages.filter((message) => message.name === name && message.interface === where);
}

/** Where a test sees it by default. */
export function interfaceOfName(name: MessageName): InterfaceName | undefined {
  return INTERFACE_NAMES.find((each) =>
    MESSAGE_NAMES_BY_INTERFACE[each].some((known) => known === name),
  );
}

/** osmo-nitb has no A interface. */
function usualInterface(
  messages: readonly Message[],
  name: MessageName,
): InterfaceName | undefined {
  const own = interfaceOfName(name);
  return own === "A" && !messages.some((message) => message.interface === own) ? "RSL" : own;
}

export function listed(message: Message, name: MessageName): Listed {
  const { at, from, to, channel, link, bytes, elements } = withoutVectors(message);
  const values = Object.entries(elements).map(([each, value]) => [each, [...(value ?? [])]]);
  return {
    ...{ name, time: at * 1000, interface: message.interface, from, to, channel },
    connection: link.connection,
    cause: causeOf(message),
    elements: Object.fromEntries(values),
    octets: [...bytes],
  };
}

/** With the XOR algorithm, an authentication vector gives the Ki away. */
function withoutVectors(message: Message): Message {
  const { imsi = Buffer.of(), authTuple } = message.elements;
  if (!authTuple) return message;
  // The type, and the IMSI with its identifier and length.
  return { ...message, bytes: message.bytes.subarray(0, 3 + imsi.length), elements: { imsi } };
}
