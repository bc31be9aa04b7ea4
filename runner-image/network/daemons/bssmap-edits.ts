// Changes the elements of a BSSMAP message inside its SCCP message.
import { readBssap } from "../../../gsm/capture/a-interface.ts";
import { ELEMENTS } from "../../../gsm/capture/layouts.ts";
import { userData } from "../../../gsm/capture/sccp.ts";
import { UsageError } from "../../host/errors.ts";

export interface ElementEdit {
  identifier: number;
  value: number[];
  ifAbsent?: boolean | undefined;
}

const BSSMAP = 0;
const BSSMAP_HEADER = 2;
const LONGEST_DATA = 255;

/** Osmocom puts the data last, so no pointer of SCCP leads past it. */
export function edited(sccp: Buffer, message: string, edit: ElementEdit): Buffer {
  const bssap = userData(sccp);
  const [found] = bssap?.[0] === BSSMAP ? readBssap(bssap, true) : [];
  if (!bssap || found?.name !== message) return sccp;
  const old = found.elements[ELEMENTS.bssmap.nameOf(edit.identifier)];
  if (old && edit.ifAbsent) return sccp;

  const start = bssap.byteOffset - sccp.byteOffset;
  const end = old ? old.byteOffset - sccp.byteOffset + old.length : start + bssap.length;
  const result = Buffer.concat([
    sccp.subarray(0, old ? end - old.length - 2 : end),
    Buffer.of(edit.identifier, edit.value.length, ...edit.value),
    sccp.subarray(end),
  ]);
  const length = bssap.length + result.length - sccp.length;
  if (length > LONGEST_DATA)
    throw new UsageError(`The relay has made a ${message} longer than ${LONGEST_DATA} octets`);
  result[start - 1] = length;
  result[start + 1] = length - BSSMAP_HEADER;
  return result;
}
