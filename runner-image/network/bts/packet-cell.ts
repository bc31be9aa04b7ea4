// What a cell's settings gain when it joins an SGSN.
import type { PlannedBts } from "../../../core/planning/run-plan/format.ts";
import { spectrumOf, SPECTRA } from "../../../core/virtual-link/air.ts";

const GB_PORT = 23020;
const CHANNEL_NUMBERS = 1024;
const SPARE_TIMESLOTS = [6, 7];

export interface GbLink {
  sgsn: { address: string; port: number };
  /** Also its NSEI and NSVCI. */
  bvci: number;
  routing_area: number;
}

export interface PacketSettings extends GbLink {
  mode: "gprs" | "egprs";
  /** The PCU's. */
  port: number;
}

export function packetSettings(
  bts: PlannedBts,
  link: GbLink,
  pcuIsOnNode: boolean,
): PacketSettings | undefined {
  const { gprs_mode: mode = "gprs", band, trx_list } = bts;
  if (mode === "none") return undefined;
  // osmo-pcu takes its port on all the node's addresses, and no other run has this carrier.
  const carrier =
    (spectrumOf(band) === SPECTRA.pcs ? CHANNEL_NUMBERS : 0) + (trx_list[0]?.arfcn ?? 0);
  return { ...link, mode, port: GB_PORT + (pcuIsOnNode ? carrier : 0) };
}

export function withPacketTimeslots(carriers: PlannedBts["trx_list"]): PlannedBts["trx_list"] {
  const types = carriers.flatMap((trx) => trx.timeslot_list.map((slot) => slot.phys_chan_config));
  if (types.some((type) => type.endsWith("PDCH"))) return carriers;
  return carriers.map((trx, number) => ({
    ...trx,
    timeslot_list: trx.timeslot_list.map((slot, timeslot) =>
      number === 0 && SPARE_TIMESLOTS.includes(timeslot) ? { phys_chan_config: "PDCH" } : slot,
    ),
  }));
}
