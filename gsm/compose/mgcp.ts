// Builds and changes a message of MGCP (RFC 3435 §3.2, §3.3).
import { MGCP_PARAMETERS, SDP_PARTS } from "../capture/layouts.ts";
import { FIRST_ERROR } from "../capture/mgcp.ts";
import { MGCP_VERBS } from "../capture/names.ts";
import { type Changes, layout } from "../coding/layout.ts";
import { MalformedMessage } from "../coding/reader.ts";

const NAMES = ["responseCode", ...Object.values(MGCP_PARAMETERS), ...Object.keys(SDP_PARTS)];
/** Only its names count: each is optional, and text. */
export const MGCP_LAYOUT = layout(NAMES.map((name, index) => `${index}=${name}`).join(" "), {
  format: "long",
});

export function isMgcp(name: string): boolean {
  return MGCP_VERBS.some((verb) => name.split(" ")[0] === verb);
}

export function newMgcp(name: string, key: string): Buffer {
  const [verb, outcome] = name.split(" ");
  const code = outcome === "OK" ? 200 : FIRST_ERROR;
  return Buffer.from(
    outcome ? `${code} ${key} ${outcome}\r\n` : `${verb} ${key} *@mgw MGCP 1.0\r\n`,
  );
}

export function editMgcp(bytes: Buffer, changes: Changes): Buffer {
  MGCP_LAYOUT.check(changes);
  const valueOf = (name: string): string | false | undefined => {
    const value = changes[name];
    const text = value && value.toString("latin1");
    if (text && name !== "sdp" && /[\r\n]/.test(text))
      throw new MalformedMessage(`${name} must be one line`);
    return text;
  };
  const [head = "", ...rest] = bytes.toString("latin1").split(/(?<=\n)\r?\n/);
  const [first = "", ...old] = head.trimEnd().split(/\r?\n/);
  const words = first.split(" ");
  const isCommand = !/^\d/.test(first);
  const [place, leading] = isCommand ? [2, "endpoint"] : [0, "responseCode"];
  words[place] = valueOf(leading) || (words[place] ?? "");

  const lines = Object.entries(MGCP_PARAMETERS).reduce((before, [letter, name]) => {
    const value = name === leading ? undefined : valueOf(name);
    if (value === undefined) return before;
    const others = before.filter((line) => !line.startsWith(`${letter}:`));
    return value === false ? others : [...others, `${letter}: ${value}`];
  }, old);
  const sdp = (["mediaAddress", "mediaPort"] as const).reduce(
    (text, name) => withValue(text, SDP_PARTS[name], valueOf(name)),
    (valueOf("sdp") ?? rest.join("\r\n")) || "",
  );
  return Buffer.from(
    [words.join(" "), ...lines, ...(sdp ? ["", sdp] : [""])].join("\r\n"),
    "latin1",
  );
}

/** Without its value, the whole line goes. */
function withValue(sdp: string, pattern: RegExp, value: string | false | undefined): string {
  if (value === undefined) return sdp;
  const lines = sdp.split(/(?<=\n)/);
  if (value === false) return lines.filter((line) => !pattern.test(line)).join("");
  return sdp.replace(pattern, () => value);
}
