// Reads what `tshark -T pdml` prints.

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

/** tshark escapes each `<`, `>` and `"` in a value, and writes these attributes in this order. */
const TAG =
  /<(\/?)(packet|proto|field)(?: name="([^"]*)")?(?: pos="\d*")?(?: showname="([^"]*)")?([^>]*)>/g;
const ENTITIES: Record<string, string> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };

/** An XML parser takes five times as long, which would be most of a comparison's work. */
export async function* readFrames(pdml: AsyncIterable<string>): AsyncGenerator<Frame> {
  let pending = "";
  for await (const chunk of pdml) {
    const packets = (pending + chunk).split("</packet>");
    pending = packets.pop() ?? "";
    for (const packet of packets) yield frameIn(packet);
  }
}

function frameIn(packet: string): Frame {
  const frame: Frame = { time: 0, lines: [] };
  let depth = 0;
  for (const [, closes, tag, name, showname, rest = ""] of packet.matchAll(TAG)) {
    if (tag === "packet") continue;
    if (name === "timestamp") frame.time = Math.round(Number(attribute(rest, "value")) * 1e6);
    if (name !== undefined && name !== "filtered" && !rest.includes(' hide="yes"')) {
      const text = showname ?? attribute(rest, "showname") ?? attribute(rest, "show") ?? "";
      frame.lines.push({ depth, name, text: text.includes("&") ? unescaped(text) : text });
    }
    if (closes) depth--;
    else if (!rest.endsWith("/")) depth++;
  }
  return frame;
}

function attribute(attributes: string, name: string): string | undefined {
  const start = attributes.indexOf(` ${name}="`);
  const from = start + name.length + ' ="'.length;
  return start < 0 ? undefined : attributes.slice(from, attributes.indexOf('"', from));
}

function unescaped(text: string): string {
  return text.replace(/&(?:#(x[\da-f]+|\d+)|(\w+));/gi, (whole, code?: string, name = "") =>
    code ? String.fromCodePoint(Number(`0${code}`)) : (ENTITIES[name] ?? whole),
  );
}

export function withoutKeys(text: string): string {
  return text.replace(KEY, "[128 bits]");
}
