// What a network has refused, read from the RSL between its BSC and its cells. A real modem does
// not tell ofono.
import { decodeRsl, IpaDecoder, RSL_PORT } from "./ipa.ts";
import type { Packet } from "./packets.ts";
import { unlessCut } from "./sequence.ts";

const CLEARING = /^(Disconnect|Release|Release Complete|CM Service Reject)$/;
const REFUSALS = {
  registration: /^(Location Updating|Authentication) Reject$/,
  call: CLEARING,
  ussd: CLEARING,
  sms: /^(RP-ERROR|CM Service Reject)$/,
};

/** Such as `Disconnect (unassigned number)`, each once. They may have gone to any phone. */
export function refusalsIn(
  packets: Iterable<Packet>,
  service: keyof typeof REFUSALS,
  since: number,
): string[] {
  const ipa = new IpaDecoder();
  const found = new Set<string>();
  for (const packet of packets) {
    if (packet.protocol !== "tcp" || packet.sourcePort !== RSL_PORT) continue;
    const messages = ipa
      .frames(packet)
      .flatMap((frame) => unlessCut(() => decodeRsl(frame, false)));
    for (const { name, detail } of packet.time < since ? [] : messages) {
      if (REFUSALS[service].test(name) && (detail || name.endsWith("Reject"))) {
        found.add(detail ? `${name} (${detail})` : name);
      }
    }
  }
  return [...found];
}
