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
const HEADERS = { udp: UDP_HEADER, sctp: SCTP_HEADER };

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
    const time = word(at) + word(at + 4) / ticks;
    const packet = readIp(file.subarray(at, end), RECORD_HEADER + linkHeader, time);
    if (packet) yield packet;
    at = end;
  }
  return at;
}

/** The IP header begins at `ip`. A capture has very many packets, so this makes few objects. */
function readIp(record: Buffer, ip: number, time: number): Packet | undefined {
  if (record.length < ip + 20 || record.readUInt8(ip) >> 4 !== 4) return undefined;
  const protocol = PROTOCOLS.get(record.readUInt8(ip + 9));
  const segment = ip + (record.readUInt8(ip) & 0xf) * 4;
  const end = Math.min(ip + record.readUInt16BE(ip + 2), record.length);
  if (!protocol || end - segment < (protocol === "tcp" ? 20 : UDP_HEADER)) return undefined;
  const header = protocol === "tcp" ? (record.readUInt8(segment + 12) >> 4) * 4 : HEADERS[protocol];
  const source = addressAt(record, ip + 12);
  const destination = addressAt(record, ip + 16);
  const sourcePort = record.readUInt16BE(segment);
  const destinationPort = record.readUInt16BE(segment + 2);
  return {
    time,
    protocol,
    flow: `${source}:${sourcePort} ${destination}:${destinationPort}`,
    source,
    destination,
    sourcePort,
    destinationPort,
    tcpSequence: record.readUInt32BE(segment + 4),
    payload: record.subarray(segment + header, end),
    record,
  };
}

function addressAt(bytes: Buffer, at: number): string {
  return `${bytes[at]}.${bytes[at + 1]}.${bytes[at + 2]}.${bytes[at + 3]}`;
}
