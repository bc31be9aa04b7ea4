// Speech frames in RTP, and in a capture (RFC 3550 §5.1).
import type { Packet } from "../../../gsm/capture/packets.ts";

const VERSION = 2;
const HEADER_BYTES = 12;
const RTCP_TYPES = { first: 200, last: 204 };
/** FR, EFR and HR as in TS 101 318. In the other forms, a gateway may change the first byte. */
const BARE_FRAME_BYTES = [33, 31, 14];

/** Where a BTS sends and receives the RTP of one channel. */
export interface RtpEnd {
  address: string;
  port: number;
}

export interface RtpFrame extends Omit<Packet, "payload"> {
  /** The same on each hop. */
  content: string;
}

export interface RtpPacket {
  type: number;
  sequence: number;
  timestamp: number;
  source: number;
  payload: Buffer;
}

export function decodeRtp(datagram: Buffer): RtpPacket | undefined {
  const [flags = 0, type = 0] = datagram;
  const isRtcp = type >= RTCP_TYPES.first && type <= RTCP_TYPES.last;
  if (flags >> 6 !== VERSION || isRtcp || datagram.length < HEADER_BYTES) return undefined;
  return {
    type: type & 0x7f,
    sequence: datagram.readUInt16BE(2),
    timestamp: datagram.readUInt32BE(4),
    source: datagram.readUInt32BE(8),
    payload: datagram.subarray(HEADER_BYTES + 4 * (flags & 0x0f)),
  };
}

export function encodeRtp({ type, sequence, timestamp, source, payload }: RtpPacket): Buffer {
  const header = Buffer.alloc(HEADER_BYTES);
  header.set([VERSION << 6, type, sequence >> 8, sequence]);
  header.writeUInt32BE(timestamp >>> 0, 4);
  header.writeUInt32BE(source, 8);
  return Buffer.concat([header, payload]);
}

export function readRtp({ payload, ...packet }: Packet): RtpFrame[] {
  const frame = packet.protocol === "udp" && decodeRtp(payload)?.payload;
  if (!frame) return [];
  const content = frame.toString("hex", BARE_FRAME_BYTES.includes(frame.length) ? 0 : 1);
  // A BTS sends an empty or blank frame in place of one that it could not decode.
  return /[^0]/.test(content.slice(2)) ? [{ ...packet, content }] : [];
}

export function isFrom({ source, sourcePort }: RtpFrame, end: RtpEnd): boolean {
  return isAt(source, sourcePort, end);
}

export function isTo({ destination, destinationPort }: RtpFrame, end: RtpEnd): boolean {
  return isAt(destination, destinationPort, end);
}

function isAt(address: string, port: number, end: RtpEnd): boolean {
  return port === end.port && [address, "0.0.0.0"].includes(end.address);
}

/** How many of the frames `sent` are among those `arrived`. Silence makes many frames alike. */
export function countArrivals(sent: RtpFrame[], arrived: RtpFrame[]): number {
  const missing = new Map<string, number>();
  for (const { content } of sent) missing.set(content, (missing.get(content) ?? 0) + 1);
  return arrived.filter(({ content }) => {
    const left = missing.get(content) ?? 0;
    missing.set(content, left - 1);
    return left > 0;
  }).length;
}
