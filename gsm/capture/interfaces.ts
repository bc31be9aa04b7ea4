import type { InterfaceName } from "./names.ts";
import { type Packet, SCTP_HEADER } from "./packets.ts";

interface Interface {
  transport: Packet["protocol"];
  /** The server's. */
  port: number;
  server: string;
  clients: string[];
}

/** A client's port may be that of a later one. */
export const INTERFACES = {
  Air: { transport: "udp", port: 4729, server: "BTS", clients: ["Phone"] },
  RSL: { transport: "tcp", port: 3003, server: "BSC", clients: ["BTS"] },
  OML: { transport: "tcp", port: 3002, server: "BSC", clients: ["BTS"] },
  A: { transport: "sctp", port: 2905, server: "STP", clients: ["MSC", "BSC"] },
  MGCP: { transport: "udp", port: 2427, server: "MGW", clients: ["MSC", "BSC"] },
  GSUP: { transport: "tcp", port: 4222, server: "HLR", clients: ["MSC", "SGSN"] },
  // Wireshark takes this port for Gb, and does not know Osmocom's usual 23000.
  Gb: { transport: "udp", port: 2157, server: "SGSN", clients: ["PCU", "BTS"] },
  GTP: { transport: "udp", port: 2123, server: "GGSN", clients: ["SGSN"] },
  SMPP: { transport: "tcp", port: 2775, server: "MSC", clients: ["ESME"] },
  CBSP: { transport: "tcp", port: 48049, server: "BSC", clients: ["CBC"] },
  SGs: { transport: "sctp", port: 29118, server: "MSC", clients: ["MME"] },
  // The socket is no network's, so the runner's PBX sends a copy of each message.
  MNCC: { transport: "udp", port: 4786, server: "MSC", clients: ["PBX"] },
} satisfies Record<InterfaceName, Interface>;

export const INTERFACE_NAMES = Object.keys(INTERFACES).filter(
  (name): name is InterfaceName => name in INTERFACES,
);

/** Wireshark recognises GSMTAP when this is either port of a datagram. */
export const GSMTAP_PORT = INTERFACES.Air.port;
/** RFC 6951 */
const SCTP_OVER_UDP_PORT = 9899;
/** In the stored captures of earlier releases. */
const FORMER_GB_PORT = 23000;

const SERVERS = [
  ...INTERFACE_NAMES.map((name) => ({ name, ...INTERFACES[name] })),
  { name: "Gb", transport: "udp", port: FORMER_GB_PORT } as const,
];

/** Takes SCTP out of UDP, where the kernel has none. */
export function unwrapped(packet: Packet): Packet {
  const { protocol, sourcePort, destinationPort, payload } = packet;
  const isWrapped =
    protocol === "udp" && [sourcePort, destinationPort].includes(SCTP_OVER_UDP_PORT);
  if (!isWrapped || payload.length < SCTP_HEADER) return packet;
  const ports = { sourcePort: payload.readUInt16BE(0), destinationPort: payload.readUInt16BE(2) };
  return { ...packet, ...ports, protocol: "sctp", payload: payload.subarray(SCTP_HEADER) };
}

export function interfaceOf(
  packet: Pick<Packet, "protocol" | "sourcePort" | "destinationPort">,
): { name: InterfaceName; port: number } | undefined {
  const { protocol, sourcePort, destinationPort } = packet;
  return SERVERS.find(
    ({ transport, port }) =>
      transport === protocol && (port === sourcePort || port === destinationPort),
  );
}
