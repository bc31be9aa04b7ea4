// The base stations that software plays for a BSC's file.
import { CellSettings } from "../../gsm/rules/cell.ts";
import { refuse } from "../documents/problems.ts";
import { SOFTWARE_TRANSCEIVER } from "../lab/resources/kinds.ts";
import { MOST_TRX } from "../lab/resources/traits.ts";
import { BANDS, channelCombination } from "../lab/resources/values.ts";
import type { PlannedBts, PlannedTrx } from "../planning/run-plan/format.ts";
import { ownAddress } from "./addresses.ts";
import type { ConfigFile } from "./survey.ts";

const OVER_IP = ["osmo-bts", "sysmobts", "nanobts"];
const TIMESLOTS = [0, 1, 2, 3, 4, 5, 6, 7];

export interface FolderCell {
  bts: PlannedBts;
  /** Its number in the BSC. */
  number: number;
  /** As the BSC's file has it. */
  type: string;
  lockedTrx: number[];
  isBarred: boolean;
  /** With packet data. The port is its PCU's. */
  gb?: { bvci: number; port: number } | undefined;
}

export function cellsOf({ path, root }: ConfigFile): FolderCell[] {
  const cells = CellSettings.allIn(root).map((cell) => {
    const { bts, carriers, number } = cell;
    const type = bts.text("type")?.toLowerCase() ?? "osmo-bts";
    if (/^(bs11|rbs2000|nokia_site)$/.test(type)) {
      const expected = `software plays only a BTS with Abis over IP (${OVER_IP.join(", ")})`;
      refuse({ file: path, line: bts.lineOf("type") }, `BTS ${number} is on E1, and ${expected}`);
    }
    if (carriers.length > MOST_TRX)
      refuse({ file: path, line: bts.line }, `software plays at most ${MOST_TRX} TRX of a BTS`);
    const gb = {
      bvci: bts.number("gprs cell bvci") ?? 2,
      port: bts.number("gprs nsvc 0 local udp port") ?? 0,
    };
    return {
      bts: stationOf(cell),
      number,
      type,
      lockedTrx: [...carriers.keys()].filter((trx) => carriers[trx]?.number("rf_locked") === 1),
      isBarred: bts.number("cell barred") === 1,
      gb: cell.hasPacketData ? gb : undefined,
    };
  });
  if (cells.length === 0) refuse({ file: path }, 'has no cell: expected "bts 0" under "network"');
  return cells;
}

/** osmo-bsc judges the values, and names a line that it does not take. */
function stationOf(cell: CellSettings): PlannedBts {
  const { number, bts } = cell;
  const megahertz = /\d+/.exec(bts.text("band") ?? "")?.[0];
  const count = Math.max(cell.carriers.length, 1);
  return {
    id: `bts${number}`,
    label: `bts${number}`,
    type: "osmo-bts-trx",
    addr: ownAddress("bts", number),
    ipa_unit_id: cell.unit ?? 0,
    band: BANDS.find((band) => band === `GSM-${megahertz}`) ?? "GSM-1800",
    ciphers: ["a5_0", "a5_1", "a5_3"],
    location_area_code: cell.lac ?? 0,
    cell_identity: cell.identity ?? 0,
    base_station_id_code: cell.bsic,
    stream_id: bts.number("oml ipa stream-id") ?? 255,
    gprs_mode: cell.hasPacketData ? "gprs" : "none",
    num_trx: count,
    max_trx: count,
    osmo_trx: {
      type: SOFTWARE_TRANSCEIVER,
      launch_trx: false,
      trx_ip: ownAddress("transceiver", number),
    },
    trx_list: Array.from({ length: count }, (_, trx) => carrierOf(cell, trx)),
  };
}

function carrierOf(cell: CellSettings, trx: number): PlannedTrx {
  return {
    arfcn: cell.arfcns[trx] ?? 0,
    nominal_power: cell.carriers[trx]?.number("nominal power") ?? 23,
    max_power_red: cell.carriers[trx]?.number("max_power_red") ?? 0,
    timeslot_list: TIMESLOTS.map((timeslot) => ({
      // A plan has no name for a timeslot that is not in use. No call gets a PDCH either.
      phys_chan_config:
        channelCombination.safeParse(cell.timeslotType(trx, timeslot)).data ?? "PDCH",
    })),
  };
}
