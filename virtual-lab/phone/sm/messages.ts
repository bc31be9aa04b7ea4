// The messages of session management (TS 24.008 §9.5).
import * as names from "../../../gsm/capture/names.ts";
import { typesOf } from "../../../gsm/coding/names.ts";
import { encodeLayer3, PROTOCOL } from "../../../gsm/coding/layer3.ts";
import { lv, octets, type Reader } from "../../../gsm/coding/reader.ts";
import { SAPI } from "../../../gsm/coding/llc.ts";

export const SM = typesOf(names.SM);
export const REGULAR_DEACTIVATION = 36;
/** §10.5.6.4, by their names in TS 27.007 §10.1.1. */
export const PDP_TYPES = { IP: 0x21, IPV6: 0x57, IPV4V6: 0x8d } as const;

const IETF = 0x01;
const [APN_IE, ADDRESS_IE] = [0x28, 0x2b];
/** §10.5.6.5: every value as subscribed. */
const SUBSCRIBED_QOS = Buffer.alloc(11);

export interface ContextDefinition {
  type: keyof typeof PDP_TYPES;
  apn: string;
}

export interface PdpAddresses {
  ipv4: string | undefined;
  /** Of an IPv6 address only the second half counts (TS 23.060 §9.2.1.1). */
  linkLocal: string | undefined;
}

export function smMessage(
  transaction: number,
  type: number,
  ...elements: (number | Buffer)[]
): Buffer {
  return encodeLayer3({ protocol: PROTOCOL.sm, transaction }, type, ...elements);
}

export function activateRequest(
  { transaction, nsapi }: { transaction: number; nsapi: number },
  { type, apn }: ContextDefinition,
): Buffer {
  const labels = apn.split(".").map((label) => lv(Buffer.from(label, "latin1")));
  return smMessage(
    transaction,
    SM["Activate PDP Context Request"],
    nsapi,
    SAPI.data,
    lv(SUBSCRIBED_QOS),
    lv(Buffer.of(IETF, PDP_TYPES[type])),
    ...(apn ? [APN_IE, lv(octets(...labels))] : []),
  );
}

export function readActivateAccept(body: Reader): PdpAddresses {
  // The SAPI, the quality of service and the radio priority.
  body.byte();
  body.lv();
  body.byte();
  const address = body.optional().get(ADDRESS_IE)?.subarray(2) ?? Buffer.alloc(0);
  const identifier = address.subarray(-8).toString("hex");
  return {
    ipv4: [4, 20].includes(address.length) ? address.subarray(0, 4).join(".") : undefined,
    linkLocal: address.length >= 16 ? `fe80:${identifier.replace(/..../g, ":$&")}` : undefined,
  };
}
