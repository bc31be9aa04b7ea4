// Mobility management messages (TS 24.008 §9.2), and the Paging Response, which says as much.
import { encodeLayer3, PROTOCOL } from "../../../gsm/coding/layer3.ts";
import { lv, octets } from "../../../gsm/coding/reader.ts";
import type { Equipment } from "../equipment.ts";
import { RR, rrMessage } from "../rr/messages.ts";
import type { Sim } from "../sim/sim.ts";

export const MM = {
  imsiDetach: 0x01,
  locationUpdatingAccept: 0x02,
  locationUpdatingReject: 0x04,
  locationUpdatingRequest: 0x08,
  authenticationReject: 0x11,
  authenticationRequest: 0x12,
  authenticationResponse: 0x14,
  authenticationFailure: 0x1c,
  identityRequest: 0x18,
  identityResponse: 0x19,
  tmsiReallocationCommand: 0x1a,
  tmsiReallocationComplete: 0x1b,
  serviceAccept: 0x21,
  serviceReject: 0x22,
  serviceAbort: 0x23,
  serviceRequest: 0x24,
  reestablishmentRequest: 0x28,
} as const;

export const UPDATE_TYPE = { normal: 0, periodic: 1, attach: 2 } as const;
export const SERVICE = { call: 1, emergency: 2, sms: 4, supplementary: 8 } as const;
export type Service = keyof typeof SERVICE;

const LOCATION_AREA_IE = 0x13;
const DELETED_LAC = Buffer.of(0xff, 0xfe);

export interface Subscriber {
  sim: Sim;
  equipment: Equipment;
}

export function mmMessage(type: number, ...elements: (number | Uint8Array)[]): Buffer {
  return encodeLayer3({ protocol: PROTOCOL.mm }, type, ...elements);
}

export function locationUpdatingRequest(
  { sim, equipment }: Subscriber,
  type: number,
  cellLai: Buffer,
): Buffer {
  return mmMessage(
    MM.locationUpdatingRequest,
    (sim.keySequence << 4) | type,
    sim.lai ?? octets(cellLai.subarray(0, 3), DELETED_LAC),
    equipment.classmark1,
    lv(sim.identity),
  );
}

export function serviceRequest({ sim, equipment }: Subscriber, service: Service): Buffer {
  const keyAndService = (sim.keySequence << 4) | SERVICE[service];
  return mmMessage(MM.serviceRequest, keyAndService, lv(equipment.classmark2), lv(sim.identity));
}

export function reestablishmentRequest({ sim, equipment }: Subscriber): Buffer {
  const area = sim.tmsi && sim.lai ? [LOCATION_AREA_IE, sim.lai] : [];
  const elements = [sim.keySequence, lv(equipment.classmark2), lv(sim.identity), ...area];
  return mmMessage(MM.reestablishmentRequest, ...elements);
}

export function imsiDetach({ sim, equipment }: Subscriber): Buffer {
  return mmMessage(MM.imsiDetach, equipment.classmark1, lv(sim.identity));
}

export function pagingResponse({ sim, equipment }: Subscriber): Buffer {
  return rrMessage(RR.pagingResponse, sim.keySequence, lv(equipment.classmark2), lv(sim.identity));
}
