// What a network has refused, read from the RSL between its BSC and its cells, and from Gb. A
// real modem does not tell ofono.
import { Decoder } from "./decoder.ts";
import { detailsOf } from "./details.ts";
import { isOneOf } from "./message.ts";
import type { MessageName } from "./names.ts";
import type { Packet } from "./packets.ts";

const CLEARING: MessageName[] = ["Disconnect", "Release", "Release Complete", "CM Service Reject"];
const REFUSALS = {
  registration: ["Location Updating Reject", "Authentication Reject"],
  call: CLEARING,
  ussd: CLEARING,
  sms: ["RP-ERROR", "CM Service Reject"],
  attach: ["Attach Reject", "Routing Area Update Reject", "Authentication and Ciphering Reject"],
  context: ["Activate PDP Context Reject"],
  data: ["Deactivate PDP Context Request"],
} satisfies Record<string, MessageName[]>;

/** Such as `Disconnect (unassigned number)`, each once. They may have gone to any phone. */
export function refusalsIn(
  packets: Iterable<Packet>,
  service: keyof typeof REFUSALS,
  since: number,
): string[] {
  const [decoder, found] = [new Decoder(), new Set<string>()];
  for (const packet of packets) {
    for (const message of decoder.decode(packet)) {
      const { name, at, isUplink } = message;
      const isToPhone = !isUplink && ["RSL", "Gb"].includes(message.interface);
      if (at < since || !isToPhone || !isOneOf(message, ...REFUSALS[service])) continue;
      const { detail } = detailsOf(message);
      if (detail || name.endsWith("Reject")) found.add(detail ? `${name} (${detail})` : name);
    }
  }
  return [...found];
}
