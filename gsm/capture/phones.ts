// Tells to which phone each message on the air belongs. A phone names itself when it gets a
// channel, and is then followed from channel to channel, and from one TMSI to the next.
import { isOneOf } from "./message.ts";
import type { Row } from "./sequence.ts";

const FIRST_MESSAGES = [
  "Location Updating Request",
  "CM Service Request",
  "RR Paging Response",
  "IMSI Detach Indication",
] as const;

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
  const requests = new Map<number | undefined, Stay>();
  const holders = new Map<string, Stay>();
  const takeRequest = ({ accessByte }: Row): Stay | undefined => {
    const stay = requests.get(accessByte);
    requests.delete(accessByte);
    return stay;
  };
  const stays = rows.map((row): Stay | undefined => {
    if (row.from !== "Phone" && row.to !== "Phone") return undefined;
    if (row.from === "SGSN" || row.to === "SGSN") return followPackets(row, holders);
    const { name, channel, nextChannel, newIdentity } = row;
    const known =
      name === "RR Immediate Assignment" ? takeRequest(row) : onChannel.get(channel ?? "");
    const stay = stayOf(row, known);
    if (name === "Channel Request") requests.set(row.accessByte, stay);
    if (stay !== known && isJustTaken(known, row)) return stay;
    for (const each of [channel, nextChannel]) if (each) onChannel.set(each, stay);
    if (newIdentity?.startsWith("TMSI")) holders.set(newIdentity, stay);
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
function followPackets({ subscriber, newIdentity }: Row, holders: Map<string, Stay>): Stay {
  const stay = { identity: subscriber };
  if (newIdentity) holders.set(newIdentity, stay);
  return stay;
}

/** The stay that is known on the row's channel, unless another phone contends for it. */
function stayOf({ name, time, detail = "" }: Row, known: Stay | undefined): Stay {
  const identity = /^[IT]MSI [\da-f]+$/.test(detail) ? detail : undefined;
  const isFirst = isOneOf({ name }, ...FIRST_MESSAGES);
  const isAnother = isFirst && (known?.identity ?? identity) !== identity;
  const stay = known && !isAnother ? known : {};
  if (isFirst) stay.since ??= time;
  stay.identity = identity ?? stay.identity;
  return stay;
}
