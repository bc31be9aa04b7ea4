// What the network may ask for on any connection (TS 24.008 §4.3).
import { IDENTITY, isTmsi, LOCATION_AREA_BYTES } from "../../../gsm/coding/identities.ts";
import { type Layer3Message, PROTOCOL } from "../../../gsm/coding/layer3.ts";
import { lv, type Reader } from "../../../gsm/coding/reader.ts";
import { MM, mmMessage, type Subscriber } from "./messages.ts";

const RAND_BYTES = 16;
export const SRES_BYTES = 4;
const AUTN_IE = 0x20;
const LONGER_RESPONSE_IE = 0x21;
const AUTS_IE = 0x22;
export const MAC_FAILURE = 20;
const SYNCH_FAILURE = 21;

/** Returns the answer, if the message is one of these requests. */
export function answerCommonProcedure(
  subscriber: Subscriber,
  { protocol, type, body }: Layer3Message,
): Buffer | undefined {
  if (protocol !== PROTOCOL.mm) return undefined;
  switch (type) {
    case MM["Authentication Request"]:
      return authenticate(subscriber, body);
    case MM["Identity Request"]:
      return mmMessage(MM["Identity Response"], lv(identityOfType(subscriber, body.byte() & 0x07)));
    case MM["TMSI Reallocation Command"]:
      subscriber.sim.lai = Buffer.from(body.bytes(LOCATION_AREA_BYTES));
      return acceptIdentity(subscriber, body.lv());
    default:
      return undefined;
  }
}

/** Stores a new TMSI, or deletes the old one if the network sent the IMSI. */
export function acceptIdentity({ sim }: Subscriber, identity: Buffer): Buffer {
  sim.tmsi = isTmsi(identity) ? Buffer.from(identity) : undefined;
  return mmMessage(MM["TMSI Reallocation Complete"]);
}

function authenticate({ sim }: Subscriber, body: Reader): Buffer {
  const keySequence = body.byte() & 0x07;
  const rand = body.bytes(RAND_BYTES);
  const autn = body.optional().get(AUTN_IE);
  const auts = sim.objectTo(rand, autn);
  if (auts) return mmMessage(MM["Authentication Failure"], SYNCH_FAILURE, AUTS_IE, lv(auts));
  const response = sim.authenticate(rand, keySequence, autn);
  if (!response) return mmMessage(MM["Authentication Failure"], MAC_FAILURE);
  const rest = response.subarray(SRES_BYTES);
  const extension = rest.length > 0 ? [LONGER_RESPONSE_IE, lv(rest)] : [];
  return mmMessage(MM["Authentication Response"], response.subarray(0, SRES_BYTES), ...extension);
}

export function identityOfType({ sim, equipment }: Subscriber, type: number): Buffer {
  if (type === IDENTITY.imei) return equipment.imei;
  if (type === IDENTITY.imeisv) return equipment.imeisv;
  return type === IDENTITY.tmsi ? sim.identity : sim.imsiIdentity;
}
