// The signalling in a capture, with a message that is passed on from party to party as one row.
import { AInterfaceDecoder, SCTP_OVER_UDP_PORT } from "./a-interface.ts";
import { AirDecoder, GSMTAP_PORT } from "./air.ts";
import { GB_PORT, GbDecoder } from "./gb.ts";
import { GTP_CONTROL_PORT, GtpDecoder } from "./gtp.ts";
import { decodeRsl, GSUP_PORT, GsupDecoder, IpaDecoder, RSL_PORT } from "./ipa.ts";
import { PARTIES, type Message } from "./message.ts";
import { MGCP_PORT, MgcpDecoder } from "./mgcp.ts";
import { readPackets, SCTP_HEADER, type Packet } from "./packets.ts";

/** In the stored captures of earlier releases. */
const FORMER_GB_PORT = 23000;
/** How many rows back a message may have started. Others overtake it on the slow air. */
const LOOK_BACK = 64;

export interface Row extends Message {
  /** Seconds since the first row. */
  readonly time: number;
  /** Seconds since the epoch. */
  readonly at: number;
}

export function readSequence(capture: Buffer): Row[] {
  return sequenceReader()(readPackets(capture));
}

/** Takes a capture's packets in portions, and returns the rows so far. */
export function sequenceReader(): (packets: Iterable<Packet>) => Row[] {
  const decode = decoder();
  const rows: Row[] = [];
  let start: number | undefined;
  return (packets) => {
    for (const packet of packets) {
      for (const message of decode(packet)) {
        start ??= packet.time;
        add(rows, { ...message, time: packet.time - start, at: packet.time });
      }
    }
    return rows;
  };
}

function add(rows: Row[], next: Row): void {
  const heading = ({ from, to }: Row): number =>
    Math.sign(PARTIES.indexOf(to) - PARTIES.indexOf(from));
  const continues = (row: Row): boolean =>
    row.key === next.key && row.to === next.from && heading(row) === heading(next);
  const recent = next.key === undefined ? [] : rows.slice(-LOOK_BACK);
  const earlier = recent.find(continues);
  if (!earlier) return void rows.push(next);
  const { detail = next.detail, channel = next.channel } = earlier;
  rows[rows.lastIndexOf(earlier)] = { ...earlier, to: next.to, detail, channel };
}

function decoder(): (packet: Packet) => Message[] {
  const air = new AirDecoder();
  const aInterface = new AInterfaceDecoder();
  const ipa = new IpaDecoder();
  const [gb, gtp, gsup] = [new GbDecoder(), new GtpDecoder(), new GsupDecoder()];
  const mgcp = new MgcpDecoder();
  const overUdp: [port: number, decode: (packet: Packet) => Message[]][] = [
    [GSMTAP_PORT, ({ payload }) => air.decode(payload)],
    [SCTP_OVER_UDP_PORT, ({ payload }) => aInterface.decode(payload.subarray(SCTP_HEADER))],
    [GB_PORT, ({ payload }) => gb.decode(payload)],
    [FORMER_GB_PORT, ({ payload }) => gb.decode(payload)],
    [MGCP_PORT, (packet) => mgcp.decode(packet)],
    [GTP_CONTROL_PORT, ({ payload, source }) => gtp.decode(payload, source)],
  ];
  return (packet) => {
    const { protocol, payload, sourcePort, destinationPort } = packet;
    const uses = (port: number): boolean => sourcePort === port || destinationPort === port;
    if (protocol === "sctp") return unlessCut(() => aInterface.decode(payload));
    if (protocol === "udp") {
      return unlessCut(() => overUdp.find(([port]) => uses(port))?.[1](packet) ?? []);
    }
    if (!(uses(RSL_PORT) || uses(GSUP_PORT))) return [];
    const decodeFrame = (frame: Buffer): Message[] =>
      uses(RSL_PORT) ? decodeRsl(frame, destinationPort === RSL_PORT) : gsup.decode(frame, packet);
    return ipa.frames(packet).flatMap((frame) => unlessCut(() => decodeFrame(frame)));
  };
}

/** The decoders read without checking lengths, and a Buffer throws past its end. */
export function unlessCut<T>(decode: () => T[]): T[] {
  try {
    return decode();
  } catch (error) {
    if (error instanceof RangeError) return [];
    throw error;
  }
}
