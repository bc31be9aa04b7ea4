// Completes a BTS's settings into what the runner starts.
import type { TunedCell } from "../allocation/allocate.ts";
import { TIMESLOTS } from "../allocation/cell.ts";
import { mappingAt, overlay, valueAt, type Mapping } from "../../documents/tree.ts";
import { btsTypeOf, lacksTimeslot } from "../../lab/resources/bts-types.ts";
import { hasSoftwareTransceiver, isVirtualBts } from "../../lab/resources/claims.ts";
import { canonicalType } from "../../lab/resources/kinds.ts";
import type { Entry } from "../../lab/resources/pool.ts";
import { plannedBts, type PlannedBts } from "./format.ts";
import { withReachableSdcch } from "./reachable-sdcch.ts";

export const BUILT_IN = { base_station_id_code: 63, stream_id: 255, osmo_trx: {} };
/** With the daemons' own 15 dBm and mid-range gain, an attenuated rig loses much of the uplink. */
export const BUILT_IN_REAL = { ms_max_power: 33, osmo_trx: { rx_gain: 50 }, capture_air: true };
export const BUILT_IN_POWER = { nominal_power: 23, max_power_red: 0 };
const BUILT_IN_SIGNALLING = ["CCCH+SDCCH4", "SDCCH8"];
/** The virtual lab keeps its transceivers running, whatever `defaults.conf` says of real ones. */
const NOT_LAUNCHED = { osmo_trx: { launch_trx: false } };
const STATIC_TIMESLOT = "TCH/F";

export function planBts(entry: Entry, cell: TunedCell): { bts: PlannedBts; notes: string[] } {
  const unlaunched = hasSoftwareTransceiver(cell.settings) ? NOT_LAUNCHED : {};
  const settings = overlay(
    BUILT_IN,
    isVirtualBts(cell.settings) ? {} : BUILT_IN_REAL,
    cell.settings,
    unlaunched,
  );
  const type = canonicalType(String(settings.type));
  const asWritten = cell.arfcns.map((_, trx) => timeslotsOf(settings, trx));
  const isReplaced = (slot: unknown): boolean => lacksTimeslot(btsTypeOf(type), slot);
  const { nominal_power, max_power_red } = mappingAt(settings, "trx_list", 0);
  const trxList = asWritten.map((slots, trx) => ({
    ...overlay(
      BUILT_IN_POWER,
      { nominal_power, max_power_red },
      mappingAt(settings, "trx_list", trx),
    ),
    arfcn: cell.arfcns[trx],
    timeslot_list: slots.map((slot) => ({
      phys_chan_config: isReplaced(slot) ? STATIC_TIMESLOT : slot,
    })),
  }));
  const bts = plannedBts.parse({
    ...settings,
    id: entry.id,
    label: entry.label,
    type,
    num_trx: cell.numTrx,
    max_trx: trxList.length,
    trx_list: trxList,
  });
  const replaced = [...new Set(asWritten.slice(0, cell.numTrx).flat().filter(isReplaced))];
  const note =
    `"${entry.label}" has no dynamic timeslots of the kind ${replaced.join(" or ")}, ` +
    `so those of defaults.conf run as ${STATIC_TIMESLOT}`;
  const notes = replaced.length > 0 ? [note] : [];
  const reachable = withReachableSdcch(bts);
  return { bts: reachable.bts, notes: [...notes, ...reachable.notes] };
}

function timeslotsOf(settings: Mapping, trx: number): unknown[] {
  return Array.from({ length: TIMESLOTS }, (_, slot) => {
    const written = valueAt(settings, ["trx_list", trx, "timeslot_list", slot, "phys_chan_config"]);
    return written ?? (trx === 0 ? BUILT_IN_SIGNALLING[slot] : undefined) ?? STATIC_TIMESLOT;
  });
}
