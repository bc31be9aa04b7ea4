// A phone's side of the control and relay protocols of SMS (TS 24.011 §7.2, §7.3).
import { encodeNumber } from "./identities.ts";
import { encodeLayer3, PROTOCOL } from "./layer3.ts";
import { lv, octets } from "./reader.ts";

const CP = { data: 0x01, ack: 0x04 };
const RP = { data: 0, ack: 2, error: 4, memoryAvailable: 6 };

/** osmo-msc is its own service centre, and takes any number for it. */
export const SERVICE_CENTRE = "+0";

export function cpData(transaction: number, relayed: Buffer): Buffer {
  return encodeLayer3({ protocol: PROTOCOL.sms, transaction }, CP.data, lv(relayed));
}

export function cpAck(transaction: number): Buffer {
  return encodeLayer3({ protocol: PROTOCOL.sms, transaction }, CP.ack);
}

export function rpData(reference: number, tpdu: Buffer): Buffer {
  return octets(RP.data, reference, lv(Buffer.of()), lv(encodeNumber(SERVICE_CENTRE)), lv(tpdu));
}

export function rpAck(reference: number): Buffer {
  return octets(RP.ack, reference);
}

export function rpError(reference: number, cause: number): Buffer {
  return octets(RP.error, reference, lv(octets(cause)));
}

export function rpMemoryAvailable(reference: number): Buffer {
  return octets(RP.memoryAvailable, reference);
}
