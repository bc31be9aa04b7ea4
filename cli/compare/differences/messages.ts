// From tshark's frames to messages, each with its place, its name and its fields.
import type { TestResult } from "../../../core/results/run-result.ts";
import { concealed } from "./concealed.ts";
import { INTERFACES } from "../../../gsm/capture/interfaces.ts";
import { type Frame, type Line, withoutKeys } from "../../../gsm/capture/pdml.ts";

/** A display filter for the frames that carry signalling. */
export const SIGNALLING =
  "gsm_ipa || m3ua || mgcp || smpp || gprs-ns || (gtp && gtp.message != 255) || " +
  "(gsmtap && (gsm_a.ccch || gsm_a.dtap || gsm_a.sacch))";

export interface WireMessage {
  /** Such as `RSL BSC→BTS`. */
  where: string;
  /** The innermost type: what a reader would call it. */
  name: string;
  /** Its procedure, and which of its kind it is there: `Location Updating Request #2`. */
  place?: string | undefined;
  fields: Field[];
}

interface Field {
  id: string;
  label: string;
  value: string;
}

/** Null for one that is not compared. */
type FieldReader = (name: string, text: string, attribute: string) => Field | null;

const SERVERS = Object.entries(INTERFACES).map(([name, rest]) => ({ name, ...rest }));
/** One frame can hold several messages. Each begins with one of these. */
const STARTS = new Set(["gsm_ipa", "m3ua", "mgcp", "smpp", "gprs-ns", "gtp", "gsmtap"]);
const TYPE =
  /[._](msg_?type|msg_\w+_type|message_type|pdu_type|command_id|verb|rspcode)$|^gtp\.message$/;
/** What tells when a message came, how long a call took, or where in the capture its partner is. */
const INCIDENTAL =
  /timestamp|[._]time$|scts|connectionparam|meas_res_no|[._]t(1prim|2|3)$|[._]rfn|frame|\.assoc\.|response_(in|to)|\.(req|rsp)\.dup|^_ws\.(?!malformed)/i;

const KEY = /[._](kc|key)$/;

/** An SMPP message has fields that sound like its type. */
const NO_TYPE = /^smpp\.(?!command_id)/;

/** `procedureAt` gives one object for all frames of a procedure. */
export async function messagesIn(
  frames: AsyncIterable<Frame>,
  elements: TestResult["elements"],
  procedureAt: (time: number) => { name: string } | undefined = () => undefined,
): Promise<WireMessage[]> {
  const read: [WireMessage, time: number][] = [];
  const [sgsnPorts, fieldOf] = [new Set<string>(), fieldReader()];
  for await (const { time, lines } of frames) {
    for (const message of messagesOf(lines, placeOf(lines, elements, sgsnPorts), fieldOf))
      read.push([message, time]);
  }
  const counts = new Map<object | undefined, Map<string, number>>();
  return read.map(([message, time]) => {
    const [procedure, kind] = [procedureAt(time), `${message.where} ${message.name}`];
    const own = counts.get(procedure) ?? new Map<string, number>();
    counts.set(procedure, own.set(kind, (own.get(kind) ?? 0) + 1));
    return { ...message, place: `${procedure?.name ?? ""} #${own.get(kind)}`.trim() };
  });
}

function messagesOf(
  lines: readonly Line[],
  where: string | undefined,
  fieldOf: FieldReader,
): WireMessage[] {
  const starts = lines.flatMap(({ depth, name }, at) =>
    depth === 0 && STARTS.has(name) ? at : [],
  );
  return starts.flatMap((start, index) => {
    const own = lines.slice(start, starts[index + 1]);
    const type = own.findLast(({ name }) => TYPE.test(name) && !NO_TYPE.test(name));
    if (!where || !type) return [];
    return { where, name: structuredClone(nameIn(type)), fields: fieldsOf(own, fieldOf) };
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

function fieldsOf(lines: readonly Line[], fieldOf: FieldReader): Field[] {
  const fields: Field[] = [];
  let attribute = "";
  for (const { depth, name, text } of lines) {
    if (name === "" || (depth === 0 && name !== "_ws.malformed")) continue;
    // tshark has one name for the values of all OML attributes that it does not take apart.
    const field = fieldOf(name, text, /\.attr_(val|len)$/.test(name) ? attribute : "");
    if (name.endsWith(".attr_id")) attribute = field?.value ?? "";
    if (field) fields.push(field);
  }
  return fields;
}

/** Most lines come again and again. Each is read once, and equal ones give one object. */
function fieldReader(): FieldReader {
  const known = new Map<string, Field | null>();
  return (name, text, attribute) => {
    const key = `${name}\n${text}\n${attribute}`;
    let field = known.get(key);
    if (field !== undefined) return field;
    // A text that is cut from tshark's output keeps all of that alive. A copy does not.
    field = INCIDENTAL.test(name) ? null : structuredClone(readField(name, text, attribute));
    known.set(structuredClone(key), field);
    return field;
  };
}

function readField(name: string, text: string, attribute: string): Field {
  const { label = name, value: shown } = split(text);
  const masked = KEY.test(name) ? "[key]" : withoutKeys(shown);
  // A password could be guessed from its digest, and none comes from a daemon.
  const value = name.includes("password") ? "[key]" : concealed(shown, masked);
  if (!attribute) return { id: name, label, value };
  return { id: `${name} ${attribute}`, label: `${label} of ${attribute}`, value };
}

/** As in `..00 0101 = Message Type: Setup (0x05)`. The bits of rest octets are L and H. */
function split(text: string): { label: string | undefined; value: string } {
  const [, label, value = ""] = /^(?:[.01LH ]+ = )?(?:(.*?)(?:: | = ))?(.*)$/s.exec(text) ?? [];
  return { label, value };
}
