import { sections } from "../../core/lab/config/settings-sections.ts";
import { netSettingsSchema } from "../../core/lab/config/settings.ts";
import { BTS_TYPES } from "../../core/lab/resources/bts-types.ts";
import { DRIVEN_KINDS } from "../../core/lab/resources/kinds.ts";
import { SILENCE_SECONDS } from "../../core/planning/run-plan/bts-needs.ts";
import { BUILT_IN, BUILT_IN_POWER, BUILT_IN_REAL } from "../../core/planning/run-plan/bts.ts";
import { code, codeList } from "./markdown.ts";
import { schemaTable } from "./schema-rows.ts";

const always = (value: number | boolean): string => code(String(value));
const ifReal = (value: number | boolean): string => `${always(value)} on a real BTS`;

const BTS_DEFAULTS = {
  base_station_id_code: always(BUILT_IN.base_station_id_code),
  stream_id: always(BUILT_IN.stream_id),
  heartbeat_timeout: always(SILENCE_SECONDS),
  ms_max_power: ifReal(BUILT_IN_REAL.ms_max_power),
  capture_air: ifReal(BUILT_IN_REAL.capture_air),
  "osmo_trx.rx_gain": ifReal(BUILT_IN_REAL.osmo_trx.rx_gain),
  "trx_list[].nominal_power": always(BUILT_IN_POWER.nominal_power),
  "trx_list[].max_power_red": always(BUILT_IN_POWER.max_power_red),
};

export function poolPage(): string[] {
  return [
    "# Traits of the pool",
    "These are the keys of an entry in [`resources.conf`](../configuration.md#the-pool-resourcesconf). A suite's wants and modifiers take the same keys. `[]` stands for each item of a list.",
    ...Object.entries(DRIVEN_KINDS).flatMap(([kind, schema]) => [
      `## ${kind}`,
      kind === "bts"
        ? `The [types](../lab-setup.md#base-stations) are ${codeList(BTS_TYPES.map(({ name }) => name))}.`
        : "",
      schemaTable(schema, { defaults: kind === "bts" ? BTS_DEFAULTS : {} }),
    ]),
  ];
}

export function settingsPage(): string[] {
  const closed = [
    "nitb.net",
    "bsc.net",
    "msc.net",
    "bsc_bts",
    "osmo_trx",
    ...BTS_TYPES.map(({ section }) => section),
  ];
  return [
    "# Settings",
    "These are the keys of [`defaults.conf`](../configuration.md#settings-defaultsconf), and of `config` in a suite or a scenario. The sections for a BTS or a transceiver take [its traits](pool.md#bts).",
    schemaTable(sections, { closed }),
    "## The network's settings",
    "`bsc.net`, `msc.net` and `nitb.net` each take these.",
    schemaTable(netSettingsSchema),
  ];
}
