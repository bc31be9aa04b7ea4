// What a network has refused, read from the RSL between its BSC and its cells, and from Gb. A
// real modem does not tell ofono.
import { GB_PORT, GbDecoder } from "./gb.ts";
import { decodeRsl, IpaDecoder, RSL_PORT } from "./ipa.ts";
import type { Message } from "./message.ts";
import type { Packet } from "./packets.ts";
import { unlessCut } from "./sequence.ts";

const CLEARING = /^(Disconnect|Release|Release Complete|CM Service Reject)$/;
const REFUSALS = {
  registration: /^(Location Updating|Authentication) Reject$/,
  call: CLEARING,
  ussd: CLEARING,
  sms: /^(RP-ERROR|CM Service Reject)$/,
  attach: /^(Attach|Routing Area Update|Authentication and Ciphering) Reject$/,
  context: /^Activate PDP Context Reject$/,
  data: /^Deactivate PDP Context Request$/,
};

/** Such as `Disconnect (unassigned number)`, each once. They may have gone to any phone. */
export function refusalsIn(
  packets: Iterable<Packet>,
  service: keyof typeof REFUSALS,
  since: number,
): string[] {
  const ipa = new IpaDecoder();
  const gb = new GbDecoder();
  const decode = (packet: Packet): Message[] => {
    const { protocol, sourcePort, payload } = packet;
    if (protocol === "udp" && sourcePort === GB_PORT) return unlessCut(() => gb.decode(payload));
    if (protocol !== "tcp" || sourcePort !== RSL_PORT) return [];
    return ipa.frames(packet).flatMap((frame) => unlessCut(() => decodeRsl(frame, false)));
  };
  const found = new Set<string>();
  for (const packet of packets) {
    const messages = decode(packet);
    for (const { name, detail } of packet.time < since ? [] : messages) {
      if (REFUSALS[service].test(name) && (detail || name.endsWith("Reject"))) {
        found.add(detail ? `${name} (${detail})` : name);
      }
    }
  }
  return [...found];
}
