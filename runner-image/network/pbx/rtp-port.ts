import { randomInt } from "node:crypto";
import { createSocket } from "node:dgram";
import { FRAME_TYPES, type Mncc } from "../../../gsm/coding/mncc.ts";
import { encodeRtp, type RtpEnd, type RtpPacket, decodeRtp } from "../../phones/speech/rtp.ts";
import { bind } from "./link.ts";

export const FRAME_MS = 20;
export const SAMPLES_A_FRAME = 160;

/** The PBX's end of the speech to one endpoint of an MSC's gateway. All calls of a phone share that. */
export class RtpPort {
  readonly remote: RtpEnd;
  /** What the MSC has said of its codec. */
  offer: Pick<Mncc, "payloadType" | "frameType" | "sdp"> = {};
  readonly #socket = createSocket("udp4");
  readonly #source = randomInt(2 ** 32);
  #payloadType: number | undefined;
  #sent = 0;
  readonly #latest = { source: NaN, at: performance.now(), timestamp: 0, offset: 0 };

  private constructor(remote: RtpEnd) {
    this.remote = remote;
  }

  static async open(
    address: string,
    remote: RtpEnd,
    hear: (port: RtpPort, frame: RtpPacket) => void,
  ): Promise<RtpPort> {
    const port = new RtpPort(remote);
    port.#socket.on("message", (datagram, sender) => {
      const frame = sender.port === remote.port ? decodeRtp(datagram) : undefined;
      port.#payloadType = frame?.type ?? port.#payloadType;
      if (frame) hear(port, frame);
    });
    await bind(port.#socket, 0, address);
    return port;
  }

  get local(): RtpEnd {
    const { address, port } = this.#socket.address();
    return { address, port };
  }

  get codec(): ReturnType<typeof FRAME_TYPES.get> {
    return FRAME_TYPES.get(this.offer.frameType ?? 0);
  }

  /** The MSC's own description with another address. The PBX does not transcode, so it keeps one codec. */
  sdpAt({ address, port }: RtpEnd): string | undefined {
    const [, format] = /^m=audio \d+ \S+ (\d+)/m.exec(this.offer.sdp ?? "") ?? [];
    return this.offer.sdp
      ?.replace(/ IN IP[46] \S+|=IN IP[46] \S+/g, (found) => `${found.charAt(0)}IN IP4 ${address}`)
      .replace(/^m=audio .*/m, `m=audio ${port} RTP/AVP ${format}`)
      .replace(/^a=(?:rtpmap|fmtp):(\d+) .*\r?\n/gm, (line, own) => (own === format ? line : ""));
  }

  /** It makes one stream of whatever it is given, whose clock runs on while nobody talks. */
  send({ type, timestamp, source, payload }: RtpPacket): void {
    const [latest, now] = [this.#latest, performance.now()];
    if (source !== latest.source) {
      const frames = Math.max(1, Math.round((now - latest.at) / FRAME_MS));
      latest.offset = latest.timestamp + frames * SAMPLES_A_FRAME - timestamp;
    }
    Object.assign(latest, { source, at: now, timestamp: timestamp + latest.offset });
    const packet = encodeRtp({
      // Between MSCs, osmo-msc announces the payload type 0.
      type: this.#payloadType ?? (this.offer.payloadType || type),
      ...{ sequence: this.#sent++, timestamp: latest.timestamp, source: this.#source, payload },
    });
    this.#socket.send(packet, this.remote.port, this.remote.address);
  }

  close(): void {
    this.#socket.close();
  }
}
