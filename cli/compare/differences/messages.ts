// From tshark's frames to messages, each with its place, its name and its fields.
import type { TestResult } from "../../../core/results/run-result.ts";
import { keyOf, Register } from "./facts.ts";
import { INTERFACES } from "../../../gsm/capture/interfaces.ts";
import type { Frame, Line } from "../../../gsm/capture/pdml.ts";

/** A display filter for the frames that carry signalling. */
export const SIGNALLING =
  "gsm_ipa || m3ua || mgcp || smpp || gprs-ns || (gtp && gtp.message != 255) || " +
  "(gsmtap && (gsm_a.ccch || gsm_a.dtap || gsm_a.sacch))";

export interface WireMessage {
  /** Such as `RSL BSC→BTS`. */
  where: string;
  /** The innermost type: what a reader would call it. */
  name: string;
  fields: { id: string; label: string; value: string }[];
}

const SERVERS = Object.entries(INTERFACES).map(([name, rest]) => ({ name, ...rest }));
/** One frame can hold several messages. Each begins with one of these. */
const STARTS = new Set(["gsm_ipa", "m3ua", "mgcp", "smpp", "gprs-ns", "gtp", "gsmtap"]);
const TYPE =
  /[._](msg_?type|msg_\w+_type|message_type|pdu_type|command_id|verb|rspcode)$|^gtp\.message$/;
/** What tells when a message came, how long a call took, or where in the capture its partner is. */
const INCIDENTAL =
  /timestamp|[._]time$|scts|connectionparam|meas_res_no|[._]t1prim|[._]rfn|frame|\.assoc\.|response_(in|to)|\.(req|rsp)\.dup|^_ws\.(?!malformed)/i;

/** An SMPP message has fields that sound like its type. */
const NO_TYPE = /^smpp\.(?!command_id)/;

export async function messagesIn(
  frames: AsyncIterable<Frame>,
  elements: TestResult["elements"],
): Promise<WireMessage[]> {
  const [messages, sgsnPorts]: [WireMessage[], Set<string>] = [[], new Set()];
  const distinct = new Register<WireMessage["fields"][number]>(keyOf);
  for await (const { lines } of frames) {
    for (const { fields, ...kind } of messagesOf(lines, placeOf(lines, elements, sgsnPorts)))
      messages.push({
        ...structuredClone(kind),
        fields: fields.map((each) => distinct.shared(each)),
      });
  }
  return messages;
}

function messagesOf(lines: readonly Line[], where: string | undefined): WireMessage[] {
  const starts = lines.flatMap(({ depth, name }, at) =>
    depth === 0 && STARTS.has(name) ? at : [],
  );
  return starts.flatMap((start, index) => {
    const own = lines.slice(start, starts[index + 1]);
    const type = own.findLast(({ name }) => TYPE.test(name) && !NO_TYPE.test(name));
    return where && type ? { where, name: nameIn(type), fields: fieldsOf(own) } : [];
  });
}

/** A client of the HLR has any address, so an SGSN is known by the name that it gives. */
function placeOf(
  lines: readonly Line[],
  elements: TestResult["elements"],
  sgsnPorts: Set<string>,
): string | undefined {
  const headlines = lines.filter(({ depth }) => depth === 0);
  const air = headlines.find(({ name }) => name === "gsmtap");
  if (air) return air.text.includes("Uplink") ? "Air phone→BTS" : "Air BTS→phone";
  const text = headlines.map((line) => line.text).join("\n");
  const [, source = "", destination = ""] = /Src: (\d+\.[\d.]+), Dst: ([\d.]+)/.exec(text) ?? [];
  // SCTP's stand-in puts its own ports inside those of UDP.
  const ports = [...text.matchAll(/Src Port: (\d+).*?Dst Port: (\d+)/g)].flatMap(
    ([, ...both]) => both,
  );
  const known = SERVERS.find(({ port }) => ports.includes(String(port)));
  if (!known) return undefined;
  const { name, server, clients } = known;
  const roleAt = (address: string, roles: string[]): string | undefined =>
    roles.find((role) =>
      elements.some((each) => each.role === role.toLowerCase() && each.address === address),
    );
  const [fromServer, toServer] = [0, 1].map((end) =>
    ports.some((port, at) => at % 2 === end && Number(port) === known.port),
  );
  // Where both ends have the port, the addresses must tell.
  const isToServer = fromServer && toServer ? roleAt(destination, [server]) : toServer;
  const [address, port] = isToServer ? [source, ports[0]] : [destination, ports[1]];
  const clientPort = `${name} ${port}`;
  if (lines.some((line) => line.text.startsWith("String: SGSN"))) sgsnPorts.add(clientPort);
  const client = sgsnPorts.has(clientPort) ? "SGSN" : (roleAt(address, clients) ?? clients[0]);
  return `${name} ${(isToServer ? [client, server] : [server, client]).join("→")}`;
}

/** SCCP and call control each have a Release Complete. */
function nameIn({ name, text }: Line): string {
  const value = split(text).value.replace(/^Message Type /, "");
  return (
    (name.startsWith("sccp.") ? "SCCP " : "") + value.replace(/ \((0x[\da-f]+|\d{1,2})\)$/i, "")
  );
}

function fieldsOf(lines: readonly Line[]): WireMessage["fields"] {
  let attribute = "";
  return lines.flatMap(({ depth, name, text }) => {
    if (name === "" || INCIDENTAL.test(name) || (depth === 0 && name !== "_ws.malformed"))
      return [];
    const { label = name, value } = split(text);
    // tshark has one name for the values of all OML attributes that it does not take apart.
    if (name.endsWith(".attr_id")) attribute = value;
    if (!/\.attr_(val|len)$/.test(name)) return { id: name, label, value };
    return { id: `${name} ${attribute}`, label: `${label} of ${attribute}`, value };
  });
}

/** As in `..00 0101 = Message Type: Setup (0x05)`. */
function split(text: string): { label: string | undefined; value: string } {
  const [, label, value = ""] = /^(?:[.01 ]+ = )?(?:(.*?)(?:: | = ))?(.*)$/s.exec(text) ?? [];
  return { label, value };
}
