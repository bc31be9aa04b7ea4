// What a reader wants to know of a message beside its name: an identity, a cause or a mode.
import { decodeNumber, describeIdentity } from "../coding/identities.ts";
import { PROTOCOL } from "../coding/layer3.ts";
import { names } from "../coding/names.ts";
import { causeIn, type CauseKind, causeName } from "./causes.ts";
import { protocolOf } from "./layer3.ts";
import { isOneOf, type Message } from "./message.ts";
import { errorCodeOf } from "./mgcp.ts";
import { lengthValue } from "./sccp.ts";

const NORMAL_CLEARING = 0x10;
const LAST_OCTET = 0x80;
/** TS 29.060 §7.7.1: the causes of acceptance lie between these. */
const GTP_ACCEPTED = { first: 128, last: 191 };
const GTP_CAUSES = names(`c0 non-existent; c7 no resources available; c8 service not supported;
  cc system failure; d1 user authentication failed; d3 all dynamic addresses are occupied;
  db missing or unknown APN; dc unknown PDP address or PDP type`);
const CAUSE_KINDS: Record<number, CauseKind> = {
  [PROTOCOL.mm]: "mm",
  [PROTOCOL.cc]: "cc",
  [PROTOCOL.ss]: "cc",
  [PROTOCOL.sms]: "rp",
  [PROTOCOL.gmm]: "gmm",
  [PROTOCOL.sm]: "sm",
};

export interface Details {
  detail?: string | undefined;
  /** Whether it reports trouble, where its name does not tell. */
  abnormal?: boolean | undefined;
}

function causeKindOf(message: Message): CauseKind | undefined {
  if (message.interface === "GSUP") return message.elements.rpCause ? "rp" : "mm";
  if (message.interface === "MNCC") return "cc";
  if (message.name.startsWith("SGsAP")) return message.elements.rejectCause ? "mm" : "sgs";
  if (message.name === "CP-ERROR") return "cp";
  return message.elements.transactionAndProtocol && CAUSE_KINDS[protocolOf(message)];
}

/** The value in its Cause element, without the location and the diagnostics. */
export function causeOf(message: Message): number | undefined {
  const { rrCause, rpCause, rejectCause } = message.elements;
  const { cause = rrCause ?? rpCause ?? rejectCause } = message.elements;
  const [first, kind] = [cause?.[0], causeKindOf(message)];
  if (kind === "cc") return causeIn(cause);
  return first && kind === "rp" ? first & ~LAST_OCTET : first;
}

export function detailsOf(message: Message): Details {
  const [cause, kind] = [causeOf(message), causeKindOf(message)];
  if (message.interface === "MGCP") {
    const code = errorCodeOf(message);
    return { detail: code ?? message.elements.mode?.toString("latin1") };
  }
  if (cause !== undefined && message.interface === "GTP") {
    const abnormal = cause < GTP_ACCEPTED.first || cause > GTP_ACCEPTED.last;
    return { detail: abnormal ? (GTP_CAUSES.get(cause) ?? `cause ${cause}`) : undefined, abnormal };
  }
  if (cause === undefined || !kind || message.elements.newIdentity)
    return { detail: subjectOf(message) };
  const isClearing =
    message.interface === "MNCC" || isOneOf(message, "Disconnect", "Release", "Release Complete");
  return {
    detail: causeName(kind, cause),
    abnormal: isClearing ? cause !== NORMAL_CLEARING : undefined,
  };
}

function subjectOf({ interface: where, name, elements, subscriber }: Message): string | undefined {
  const { identity, newIdentity, tmsi, apn, transactionAndProtocol: isLayer3 } = elements;
  if (where === "GSUP") return name.endsWith("Request") ? subscriber : undefined;
  if (where === "SGs") return subscriber;
  if (where === "MNCC") return elements.calledNumber && decodeNumber(elements.calledNumber);
  if (!isLayer3) return undefined;
  if (apn) return apnOf(apn);
  if (tmsi) return `TMSI ${tmsi.toString("hex")}`;
  const given = where === "Gb" ? describeIdentity(newIdentity) : undefined;
  return given ? `P-${given}` : describeIdentity(identity);
}

/** TS 23.003 §9.1 */
function apnOf(bytes: Buffer): string {
  const labels: string[] = [];
  for (let at = 0; at < bytes.length; at += 1 + bytes.readUInt8(at)) {
    labels.push(lengthValue(bytes, at).toString("latin1"));
  }
  return labels.join(".");
}
