// Reads what `tshark -T pdml` prints: one element a line, nested by its indentation.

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

const ELEMENT = /^( +)<(?:proto|field) name="([^"]*)"/;
const ENTITIES: Record<string, string> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };
/** A run of 128 bits may be a Ki. */
const KEY = /(?<![\da-f:])(?:[\da-f]{2}:?){15}[\da-f]{2}(?![\da-f:])/gi;

export async function* readFrames(pdml: AsyncIterable<string>): AsyncGenerator<Frame> {
  let frame: Frame = { time: 0, lines: [] };
  for await (const text of pdml) {
    const [, indent = "", name] = ELEMENT.exec(text) ?? [];
    if (name === "timestamp") frame.time = Math.round(Number(attribute(text, "value")) * 1e6);
    if (name !== undefined && name !== "filtered" && !text.includes(' hide="yes"')) {
      const shown = attribute(text, "showname") ?? attribute(text, "show") ?? "";
      frame.lines.push({ depth: indent.length / 2 - 1, name, text: shown });
    } else if (text === "</packet>") {
      yield frame;
      frame = { time: 0, lines: [] };
    }
  }
}

export function withoutKeys(text: string): string {
  return text.replace(KEY, "[128 bits]");
}

function attribute(element: string, name: string): string | undefined {
  const start = element.indexOf(` ${name}="`);
  if (start < 0) return undefined;
  const from = start + name.length + 3;
  return element
    .slice(from, element.indexOf('"', from))
    .replace(/&(?:#x(\w+)|(\w+));/g, (whole, code?: string, word?: string) =>
      code ? String.fromCodePoint(Number.parseInt(code, 16)) : (ENTITIES[word ?? ""] ?? whole),
    );
}
