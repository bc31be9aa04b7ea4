// Tells to which phone each message on the air belongs. A phone names itself when it gets a
// channel, and is then followed from channel to channel, and from one TMSI to the next.
import { lengthValue } from "./message.ts";
import type { Row } from "./sequence.ts";

const FIRST_MESSAGE = /^(Location Updating Request|CM Service Request|Paging Response|IMSI Detach)/;
/** Where the description of the next channel starts (TS 44.018 §9.1.2, §9.1.15, §9.1.18). */
const NEXT_CHANNEL_AT = new Map([
  ["Assignment Command", 2],
  ["Handover Command", 4],
  ["Immediate Assignment", 3],
]);
const REQUEST_REFERENCE_AT = 6;
/** Where the length of a new TMSI stands (TS 24.008 §9.2.13, §9.2.17). */
const NEW_TMSI_AT = new Map([
  ["Location Updating Accept", 8],
  ["TMSI Reallocation Command", 7],
]);

/** Two phones that have sent the same request both answer its assignment (TS 44.006 §5.4.1.4). */
const CONTENTION_S = 1;

/** One stay of a phone on dedicated channels. */
interface Stay {
  identity?: string | undefined;
  /** The time of its first message. */
  since?: number;
}

/** For each row its phone, as `IMSI …`, or as `TMSI …` if the capture never shows the IMSI. */
export function phonesOf(rows: readonly Row[]): (string | undefined)[] {
  const onChannel = new Map<string, Stay>();
  const requests = new Map<string, Stay>();
  const holders = new Map<string, Stay>();
  const takeRequest = (assignment: Buffer): Stay | undefined => {
    const key = `rach ${assignment[REQUEST_REFERENCE_AT]}`;
    const stay = requests.get(key);
    requests.delete(key);
    return stay;
  };
  const stays = rows.map((row): Stay | undefined => {
    if (row.from !== "Phone" && row.to !== "Phone") return undefined;
    if (row.from === "SGSN" || row.to === "SGSN") return followPackets(row, holders);
    const { name, key = "", channel } = row;
    const bytes = Buffer.from(key, "hex");
    const known =
      name === "Immediate Assignment" ? takeRequest(bytes) : onChannel.get(channel ?? "");
    const stay = stayOf(row, known);
    if (name === "Channel Request") requests.set(key, stay);
    if (stay !== known && isJustTaken(known, row)) return stay;
    for (const each of [channel, nextChannel(name, bytes)]) if (each) onChannel.set(each, stay);
    holders.set(newTmsi(name, bytes), stay);
    return stay;
  });
  const resolve = (identity: string | undefined, hops = holders.size): string | undefined => {
    const earlier = holders.get(identity ?? "none")?.identity;
    return earlier && hops > 0 ? resolve(earlier, hops - 1) : identity;
  };
  return stays.map((stay) => resolve(stay?.identity));
}

function isJustTaken(stay: Stay | undefined, { time }: Row): boolean {
  return time - (stay?.since ?? -Infinity) < CONTENTION_S;
}

/** Gb names the phone. Its P-TMSI appears again in the paging on the air. */
function followPackets({ subscriber, detail }: Row, holders: Map<string, Stay>): Stay {
  const stay = { identity: subscriber };
  if (detail?.startsWith("P-TMSI ")) holders.set(detail.slice(2), stay);
  return stay;
}

/** The stay that is known on the row's channel, unless another phone contends for it. */
function stayOf({ name, time, detail = "" }: Row, known: Stay | undefined): Stay {
  const identity = /^[IT]MSI [\da-f]+$/.test(detail) ? detail : undefined;
  const isAnother = FIRST_MESSAGE.test(name) && (known?.identity ?? identity) !== identity;
  const stay = known && !isAnother ? known : {};
  if (FIRST_MESSAGE.test(name)) stay.since ??= time;
  stay.identity = identity ?? stay.identity;
  return stay;
}

/** As the air's decoder names it (TS 44.018 §10.5.2.5). */
function nextChannel(name: string, bytes: Buffer): string | undefined {
  const at = NEXT_CHANNEL_AT.get(name);
  if (at === undefined) return undefined;
  const [first = 0, high = 0, low = 0] = bytes.subarray(at);
  const type = first >> 3;
  const subslot = type > 1 ? `.${type - 2 ** Math.floor(Math.log2(type))}` : "";
  return `${((high & 3) << 8) | low}/${first & 7}${subslot}`;
}

function newTmsi(name: string, bytes: Buffer): string {
  const at = NEW_TMSI_AT.get(name);
  return at === undefined || at >= bytes.length
    ? ""
    : `TMSI ${lengthValue(bytes, at).toString("hex", 1)}`;
}
