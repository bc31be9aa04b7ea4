// Reads what `tshark -T pdml` prints.
import { SaxesParser } from "saxes";

/** Wireshark's names for the protocols whose fields are wanted. Of others, the headline is enough. */
export const PROTOCOLS =
  `gsm_abis_oml gsm_abis_rsl ipaccess gsup m3ua sccp bssap gsm_a.bssmap gsm_a.dtap
  gsm_a.ccch gsm_a.sacch gsm_a.rp gsm_sms gsm_map mgcp sdp smpp gprs-ns bssgp gtp`.split(/\s+/);

export interface Line {
  /** 0 for a protocol. */
  depth: number;
  /** As a display filter has it. Empty for a mere heading. */
  name: string;
  /** As Wireshark shows it. */
  text: string;
}

export interface Frame {
  /** Microseconds since the epoch. */
  time: number;
  lines: Line[];
}

/** A run of 128 bits may be a Ki. */
const KEY = /(?<![\da-f:])(?:[\da-f]{2}:?){15}[\da-f]{2}(?![\da-f:])/gi;

export async function* readFrames(pdml: AsyncIterable<string>): AsyncGenerator<Frame> {
  const parser = new SaxesParser({ xmlns: false, position: false });
  const read: Frame[] = [];
  let frame: Frame = { time: 0, lines: [] };
  let depth = 0;
  // A packet's text may have characters that XML forbids, which tshark prints as they are.
  parser.on("error", () => undefined);
  parser.on("opentag", ({ name: tag, attributes: { name, value, hide, showname, show } }) => {
    if (tag !== "proto" && tag !== "field") return;
    if (name === "timestamp") frame.time = Math.round(Number(value) * 1e6);
    if (name !== undefined && name !== "filtered" && hide !== "yes")
      frame.lines.push({ depth, name, text: showname ?? show ?? "" });
    depth++;
  });
  parser.on("closetag", ({ name: tag }) => {
    if (tag === "proto" || tag === "field") depth--;
    if (tag !== "packet") return;
    read.push(frame);
    frame = { time: 0, lines: [] };
  });
  for await (const chunk of pdml) {
    parser.write(chunk);
    yield* read.splice(0);
  }
}

export function withoutKeys(text: string): string {
  return text.replace(KEY, "[128 bits]");
}
