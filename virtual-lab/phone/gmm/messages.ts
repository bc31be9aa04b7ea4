// The messages of GPRS mobility management (TS 24.008 §9.4).
import * as names from "../../../gsm/capture/names.ts";
import { typesOf } from "../../../gsm/coding/names.ts";
import { packFields } from "../../../gsm/coding/bit-fields.ts";
import { IDENTITY, isTmsi } from "../../../gsm/coding/identities.ts";
import { encodeLayer3, PROTOCOL } from "../../../gsm/coding/layer3.ts";
import { lv, octets, type Reader } from "../../../gsm/coding/reader.ts";
import { identityOfType, MAC_FAILURE, SRES_BYTES } from "../mm/common-procedures.ts";
import type { Subscriber } from "../mm/messages.ts";
import { NO_KEY } from "../sim/sim.ts";

export const GMM = typesOf(names.GMM);
export const GPRS_ONLY = 1;

const IE = { ready: 0x17, ptmsi: 0x18, signature: 0x19, rand: 0x21, sres: 0x22, imeisv: 0x23 };
const [AUTN_IE, LONGER_RESPONSE_IE, KEY_SEQUENCE_IE, CAUSE_IE] = [0x28, 0x29, 0x80, 0x25];
const FIXED_LENGTHS = { [IE.ready]: 1, [IE.signature]: 3, [IE.rand]: 16, [CAUSE_IE]: 1 };
const ROUTING_AREA_BYTES = 6;
/** §10.5.5.12: no GEA, and Release 99. */
const NETWORK_CAPABILITY = Buffer.of(0x05, 0x00);
const NO_DRX = Buffer.of(0, 0);
const DELETED_AREA = Buffer.of(0xff, 0xfe, 0xff);
/** §10.5.7.3, by unit. */
const TIMER_UNITS_MS = [2000, 60_000, 360_000];

/** §10.5.5.12a. Multislot class 8 receives on four timeslots, and sends on one. It has no EGPRS. */
const RADIO_CAPABILITY = packFields(
  [
    // GSM E, and the length of what follows.
    [4, 0b0001],
    [7, 24],
    // The power class, no list of ciphers, and early classmarks.
    [3, 4],
    [1, 0],
    [4, 0b1000],
    // A multislot capability with only the class for GPRS.
    [3, 0b101],
    [5, 8],
    [3, 0],
    // No ECSD, EGPRS, DTM or 8-PSK, and no further access technology.
    [6, 0],
  ],
  5,
  0,
);

/** What the network has given the phone with its latest acceptance. */
export interface Acceptance {
  routingArea: Buffer;
  /** As a mobile identity. */
  ptmsi: Buffer | undefined;
  signature: Buffer | undefined;
  /** T3312. */
  periodicUpdateMs: number;
}

export function gmmMessage(type: number, ...elements: (number | Uint8Array)[]): Buffer {
  return encodeLayer3({ protocol: PROTOCOL.gmm }, type, ...elements);
}

/** Always with the IMSI: the next network is most likely another test's. */
export function attachRequest({ sim }: Subscriber, lai: Buffer): Buffer {
  return gmmMessage(
    GMM["Attach Request"],
    lv(NETWORK_CAPABILITY),
    (NO_KEY << 4) | GPRS_ONLY,
    NO_DRX,
    lv(sim.imsiIdentity),
    octets(lai.subarray(0, 3), DELETED_AREA),
    lv(RADIO_CAPABILITY),
  );
}

export function updateRequest(known: Acceptance, keySequence: number): Buffer {
  const signature = known.signature ? [IE.signature, known.signature] : [];
  const head = [keySequence << 4, known.routingArea, lv(RADIO_CAPABILITY)];
  return gmmMessage(GMM["Routing Area Update Request"], ...head, ...signature);
}

export function readAcceptance(type: number, body: Reader): Acceptance {
  const [, timer = 0] = body.bytes(type === GMM["Attach Accept"] ? 3 : 2);
  const routingArea = Buffer.from(body.bytes(ROUTING_AREA_BYTES));
  const elements = body.optional(FIXED_LENGTHS);
  const identity = elements.get(IE.ptmsi);
  return {
    routingArea,
    ptmsi: identity && isTmsi(identity) ? Buffer.from(identity) : undefined,
    signature: elements.get(IE.signature),
    periodicUpdateMs: (timer & 0x1f) * (TIMER_UNITS_MS[timer >> 5] ?? 0) || Infinity,
  };
}

/** The key is not kept, because the phone offers no cipher. */
export function authenticate(
  { sim, equipment }: Subscriber,
  body: Reader,
): { answer: Buffer; keySequence: number | undefined } {
  const [wishes = 0, reference = 0] = body.bytes(2);
  const elements = body.optional(FIXED_LENGTHS);
  const rand = elements.get(IE.rand);
  const response = rand && sim.respondTo(rand, elements.get(AUTN_IE))?.response;
  if (rand && !response) {
    return {
      answer: gmmMessage(GMM["Authentication and Ciphering Failure"], MAC_FAILURE),
      keySequence: undefined,
    };
  }
  const rest = response?.subarray(SRES_BYTES);
  const answer = gmmMessage(
    GMM["Authentication and Ciphering Response"],
    reference >> 4,
    ...(response ? [IE.sres, response.subarray(0, SRES_BYTES)] : []),
    ...(wishes & 0x70 ? [IE.imeisv, lv(equipment.imeisv)] : []),
    ...(rest?.length ? [LONGER_RESPONSE_IE, lv(rest)] : []),
  );
  return { answer, keySequence: elements.get(KEY_SEQUENCE_IE)?.[0] };
}

export function identify(subscriber: Subscriber, body: Reader, ptmsi: Buffer | undefined): Buffer {
  const type = body.byte() & 0x07;
  const own = type === IDENTITY.tmsi ? (ptmsi ?? subscriber.sim.imsiIdentity) : undefined;
  return gmmMessage(GMM["GMM Identity Response"], lv(own ?? identityOfType(subscriber, type)));
}
