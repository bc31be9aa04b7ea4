// The IPv4 packets of a classic pcap file. A cut or damaged file yields what comes before the fault.

export interface Packet {
  /** Seconds since the epoch. */
  readonly time: number;
  readonly protocol: "udp" | "tcp" | "sctp";
  /** Tells one direction of a connection from every other. */
  readonly flow: string;
  readonly source: string;
  readonly destination: string;
  readonly sourcePort: number;
  readonly destinationPort: number;
  readonly tcpSequence: number;
  /** What follows the UDP, TCP or SCTP common header. */
  readonly payload: Buffer;
  /** As the file has it, with its header. */
  readonly record: Buffer;
}

export const FILE_HEADER = 24;
const RECORD_HEADER = 16;
const TICKS_BY_MAGIC = new Map([
  [0xa1b2c3d4, 1e6],
  [0xa1b23c4d, 1e9],
]);
/** Bytes before the IP header, by link type: Ethernet, raw IP, and Linux cooked 1 and 2. */
const LINK_HEADER = new Map([
  [1, 14],
  [101, 0],
  [113, 16],
  [276, 20],
]);
const PROTOCOLS = new Map<number, Packet["protocol"]>([
  [6, "tcp"],
  [17, "udp"],
  [132, "sctp"],
]);
const UDP_HEADER = 8;
export const SCTP_HEADER = 12;

/** Returns the length of the part that holds whole records. */
export function* readPackets(file: Buffer): Generator<Packet, number> {
  if (file.length < FILE_HEADER) return FILE_HEADER;
  const isLittle = TICKS_BY_MAGIC.has(file.readUInt32LE(0));
  const word = (at: number): number => (isLittle ? file.readUInt32LE(at) : file.readUInt32BE(at));
  const ticks = TICKS_BY_MAGIC.get(word(0));
  const linkHeader = LINK_HEADER.get(word(20));
  if (ticks === undefined || linkHeader === undefined) return FILE_HEADER;
  let at = FILE_HEADER;
  while (at + RECORD_HEADER <= file.length) {
    const end = at + RECORD_HEADER + word(at + 8);
    if (end > file.length) break;
    const frame = file.subarray(at + RECORD_HEADER, end);
    const packet = readIp(frame.subarray(linkHeader), word(at) + word(at + 4) / ticks);
    if (packet) yield { ...packet, record: file.subarray(at, end) };
    at = end;
  }
  return at;
}

function readIp(ip: Buffer, time: number): Omit<Packet, "record"> | undefined {
  if (ip.length < 20 || ip.readUInt8(0) >> 4 !== 4) return undefined;
  const protocol = PROTOCOLS.get(ip.readUInt8(9));
  const segment = ip.subarray((ip.readUInt8(0) & 0xf) * 4, ip.readUInt16BE(2));
  if (!protocol || segment.length < (protocol === "tcp" ? 20 : UDP_HEADER)) return undefined;
  const header = { tcp: ((segment[12] ?? 0) >> 4) * 4, udp: UDP_HEADER, sctp: SCTP_HEADER };
  return {
    time,
    protocol,
    flow: ip.toString("hex", 12, 20) + segment.toString("hex", 0, 4),
    source: ip.subarray(12, 16).join("."),
    destination: ip.subarray(16, 20).join("."),
    sourcePort: segment.readUInt16BE(0),
    destinationPort: segment.readUInt16BE(2),
    tcpSequence: segment.readUInt32BE(4),
    payload: segment.subarray(header[protocol]),
  };
}
