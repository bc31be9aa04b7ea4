// What the network may ask for on any connection (TS 24.008 §4.3).
import { IDENTITY, isTmsi, LOCATION_AREA_BYTES } from "../../coding/identities.ts";
import { type Layer3Message, PROTOCOL } from "../../coding/layer3.ts";
import { lv } from "../../coding/reader.ts";
import { MM, mmMessage, type Subscriber } from "./messages.ts";

const RAND_BYTES = 16;

/** Returns the answer, if the message is one of these requests. */
export function answerCommonProcedure(
  subscriber: Subscriber,
  { protocol, type, body }: Layer3Message,
): Buffer | undefined {
  if (protocol !== PROTOCOL.mm) return undefined;
  switch (type) {
    case MM.authenticationRequest: {
      const keySequence = body.byte() & 0x07;
      const sres = subscriber.sim.authenticate(body.bytes(RAND_BYTES), keySequence);
      return mmMessage(MM.authenticationResponse, sres);
    }
    case MM.identityRequest:
      return mmMessage(MM.identityResponse, lv(identityOfType(subscriber, body.byte() & 0x07)));
    case MM.tmsiReallocationCommand:
      subscriber.sim.lai = Buffer.from(body.bytes(LOCATION_AREA_BYTES));
      return acceptIdentity(subscriber, body.lv());
    default:
      return undefined;
  }
}

/** Stores a new TMSI, or deletes the old one if the network sent the IMSI. */
export function acceptIdentity({ sim }: Subscriber, identity: Buffer): Buffer {
  sim.tmsi = isTmsi(identity) ? Buffer.from(identity) : undefined;
  return mmMessage(MM.tmsiReallocationComplete);
}

function identityOfType({ sim, equipment }: Subscriber, type: number): Buffer {
  if (type === IDENTITY.imei) return equipment.imei;
  if (type === IDENTITY.imeisv) return equipment.imeisv;
  return type === IDENTITY.tmsi ? sim.identity : sim.imsiIdentity;
}
