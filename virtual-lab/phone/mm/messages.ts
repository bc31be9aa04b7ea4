// Mobility management messages (TS 24.008 §9.2), and the Paging Response, which says as much.
import * as names from "../../../gsm/capture/names.ts";
import { typesOf } from "../../../gsm/coding/names.ts";
import { encodeLayer3, PROTOCOL } from "../../../gsm/coding/layer3.ts";
import { lv, octets } from "../../../gsm/coding/reader.ts";
import type { Equipment } from "../equipment.ts";
import { RR, rrMessage } from "../rr/messages.ts";
import type { Sim } from "../sim/sim.ts";

export const MM = typesOf(names.MM);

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
    MM["Location Updating Request"],
    (sim.keySequence << 4) | type,
    sim.lai ?? octets(cellLai.subarray(0, 3), DELETED_LAC),
    equipment.classmark1,
    lv(sim.identity),
  );
}

export function serviceRequest({ sim, equipment }: Subscriber, service: Service): Buffer {
  const keyAndService = (sim.keySequence << 4) | SERVICE[service];
  return mmMessage(
    MM["CM Service Request"],
    keyAndService,
    lv(equipment.classmark2),
    lv(sim.identity),
  );
}

export function reestablishmentRequest({ sim, equipment }: Subscriber): Buffer {
  const area = sim.tmsi && sim.lai ? [LOCATION_AREA_IE, sim.lai] : [];
  const elements = [sim.keySequence, lv(equipment.classmark2), lv(sim.identity), ...area];
  return mmMessage(MM["CM Re-establishment Request"], ...elements);
}

export function imsiDetach({ sim, equipment }: Subscriber): Buffer {
  return mmMessage(MM["IMSI Detach Indication"], equipment.classmark1, lv(sim.identity));
}

export function pagingResponse({ sim, equipment }: Subscriber): Buffer {
  return rrMessage(
    RR["RR Paging Response"],
    sim.keySequence,
    lv(equipment.classmark2),
    lv(sim.identity),
  );
}
