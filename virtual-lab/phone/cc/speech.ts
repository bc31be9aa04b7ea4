// The phone has no microphone. It sends well-formed frames whose speech bits spell its IMSI, and
// counts whose frames it hears.
import { octets } from "../../coding/reader.ts";
import type { RrConnection } from "../rr/connection.ts";
import { CHANNEL_MODE } from "../rr/messages.ts";

const FRAME_MS = 20;
const MARK = Buffer.from("GL");
const IMSI_BYTES = 8;

/** GSMTAP's codec byte, then the start of the RTP payload; and the bytes that follow. */
const FORMATS = {
  fr: { header: [0, 0xd0], bytes: 32 },
  efr: { header: [1, 0xc0], bytes: 30 },
  // Octet-aligned, at 5.9 kbit/s, with no mode request.
  amr: { header: [2, 0xf0, 0x14], bytes: 15 },
  // As in RFC 5993, the only form that osmo-bts 1.5 sends on.
  hr: { header: [3, 0], bytes: 14 },
};

/** The bytes by which a phone's speech is known, in a capture too. */
export function speechMark(imsi: string): Buffer {
  return octets(MARK, Buffer.from(imsi.padEnd(2 * IMSI_BYTES, "f"), "hex"));
}

/** Talks and listens until the returned function is called, which logs what was heard. */
export function startSpeech(
  connection: RrConnection,
  phone: { sim: { imsi: string }; log(line: string): void },
): () => void {
  const mark = speechMark(phone.sim.imsi);
  const heard = new Map<string, number>();
  let sent = 0;
  const talk = setInterval(() => {
    const format = formatOf(connection);
    if (!format) return;
    sent++;
    connection.channel.sendSpeech(
      octets(...format.header, mark, Buffer.alloc(format.bytes - mark.length)),
    );
  }, FRAME_MS);
  const listen = (frame: Buffer): void => {
    const start = frame.indexOf(MARK) + MARK.length;
    if (start < MARK.length) return;
    const speaker = frame.toString("hex", start, start + IMSI_BYTES).replace(/f+$/, "");
    heard.set(speaker, (heard.get(speaker) ?? 0) + 1);
  };
  connection.on("speech", listen);
  return () => {
    clearInterval(talk);
    connection.off("speech", listen);
    const speakers = Array.from(heard, ([imsi, frames]) => `${frames} from ${imsi}`);
    phone.log(`speech frames: sent ${sent}, heard ${speakers.join(", ") || "none"}`);
  };
}

function formatOf({ mode, channel }: RrConnection): (typeof FORMATS)["fr"] | undefined {
  if (!channel.isTraffic) return undefined;
  if (mode === CHANNEL_MODE.amr) return FORMATS.amr;
  if (mode === CHANNEL_MODE.speech2) return FORMATS.efr;
  if (mode !== CHANNEL_MODE.speech1) return undefined;
  return channel.description.kind === "tchH" ? FORMATS.hr : FORMATS.fr;
}
