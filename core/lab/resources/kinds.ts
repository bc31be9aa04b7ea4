// What gsmlab drives, and what it only knows well enough to load and match.
import { z } from "zod";
import { BTS_TYPES, btsTypeOf } from "./bts-types.ts";
import { addressTraits, arfcnTraits, btsTraits, modemTraits, sharedTraits } from "./traits.ts";

export const DRIVEN_KINDS = {
  arfcn: arfcnTraits,
  bts: btsTraits,
  ip_address: addressTraits,
  modem: modemTraits,
} as const;

export const OTHER_KINDS = ["enb", "osmocon_phone", "run_node"];
export const KINDS = [...Object.keys(DRIVEN_KINDS), ...OTHER_KINDS];

/** The `osmo_trx.type` of an osmo-bts-trx whose transceiver the virtual lab provides. */
export const SOFTWARE_TRANSCEIVER = "virtual";
export const VIRTUAL_MODEM = "virtual";

export const DRIVEN_TYPES: Record<string, readonly string[]> = {
  bts: BTS_TYPES.map(({ name }) => name),
  modem: ["ofono", VIRTUAL_MODEM],
};

export const OTHER_TYPES: Record<string, readonly string[]> = {
  modem: ["srsue", "amarisoftue", "androidue"],
};

/** Traits of LTE and NR phones. */
export const OTHER_MODEM_TRAITS = `
  additional_args addr adb_serial_id airplane_t_off_ms airplane_t_on_ms apn custom_band_list
  dl_earfcn dl_freq enable_pcap force_ul_amplitude freq_offset log_all_level log_nas_level
  nr_short_sn_support num_carriers num_nr_carriers prefer_ho remote_user rf_dev_args rf_dev_sync
  rf_dev_type run_node rx_gain tx_gain ul_earfcn ul_freq`
  .trim()
  .split(/\s+/);

export function canonicalType(type: string): string {
  return type === "osmo-mobile" ? VIRTUAL_MODEM : (btsTypeOf(type)?.name ?? type);
}

export function isOtherType(kind: string, type: unknown): boolean {
  return typeof type === "string" && OTHER_TYPES[kind]?.includes(type) === true;
}

const otherTraits = z.looseObject(sharedTraits).partial();
const schemas = new Map<string, z.ZodObject>(Object.entries(DRIVEN_KINDS));

export function traitsSchema(kind: string): z.ZodObject {
  return schemas.get(kind) ?? otherTraits;
}
