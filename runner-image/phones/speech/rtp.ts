// The speech frames in a capture (RFC 3550 §5.1).
import type { Packet } from "../../../gsm/capture/packets.ts";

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

export function readRtp({ payload, ...packet }: Packet): RtpFrame[] {
  const [flags = 0, type = 0] = payload;
  const isRtcp = type >= RTCP_TYPES.first && type <= RTCP_TYPES.last;
  if (packet.protocol !== "udp" || flags >> 6 !== 2 || isRtcp) return [];
  const frame = payload.subarray(HEADER_BYTES + 4 * (flags & 0x0f));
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
