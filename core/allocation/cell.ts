// What a BTS would need in order to serve a want: its band, its TRX and their frequencies.
import type { LabConfig } from "../config/lab-config.ts";
import { BTS_SECTIONS } from "../config/settings-sections.ts";
import { isList, mappingAt, overlay, valueAt, type Mapping, type Path } from "../documents/tree.ts";
import { outsideBand } from "../resources/bands.ts";
import { canonicalType, VIRTUAL_BTS } from "../resources/kinds.ts";
import type { Entry } from "../resources/pool.ts";
import { BANDS, type Band } from "../resources/values.ts";

export const TIMESLOTS = 8;
export const DYNAMIC_TIMESLOTS = ["TCH/F_PDCH", "TCH/F_TCH/H_PDCH"];

export interface Cell {
  readonly band: Band;
  readonly numTrx: number;
  /** For each TRX that the BTS can run, the ARFCN that is fixed for it. */
  readonly fixed: readonly (number | undefined)[];
  /** How many of the first `numTrx` take an ARFCN from the pool. */
  readonly dealt: number;
  /** `defaults.conf`, `config`, the entry and its modifier, laid over each other. */
  readonly settings: Mapping;
}

/** The cell, or the reason why this BTS cannot be used in this way. */
export function resolveCell(
  lab: LabConfig,
  entry: Entry,
  { config, modifier }: { config: Mapping; modifier: Mapping },
): Cell | string {
  const type = canonicalType(String(modifier.type ?? entry.traits.type));
  const asked = [...sectionsFor(type, config), entry.traits, modifier];
  const layers = [...sectionsFor(type, lab.defaults), ...asked];
  const settings = overlay(...layers.flatMap(in2024Form));
  const band = BANDS.find((name) => name === settings.band);
  if (band === undefined) return "has no band";

  const listed = isList(entry.traits.trx_list) ? entry.traits.trx_list.length : 0;
  const numTrx = Number(settings.num_trx ?? Math.max(listed, 1));
  const maxTrx = Number(settings.max_trx ?? Math.max(listed, numTrx));
  if (numTrx > maxTrx) return `has max_trx ${maxTrx}, and num_trx is ${numTrx}`;
  const lack = lackOfType(type, { asked, config, numTrx });
  if (lack) return `is an ${type}, which has no ${lack}`;

  const poolHasArfcns = lab.pool.ofKind("arfcn").length > 0;
  const fixed = Array.from({ length: maxTrx }, (_, trx) =>
    topNumber(poolHasArfcns ? asked : layers, ["trx_list", trx, "arfcn"]),
  );
  const inUse = fixed.slice(0, numTrx).filter((arfcn) => arfcn !== undefined);
  const fault = inUse.map((arfcn) => outsideBand({ band, arfcn })).find(Boolean);
  if (fault) return `cannot be tuned: ${fault}`;
  if (new Set(inUse).size < inUse.length) return "has the same ARFCN on two TRX";
  return { band, numTrx, fixed, settings, dealt: poolHasArfcns ? numTrx - inUse.length : 0 };
}

function lackOfType(
  type: string,
  { asked, config, numTrx }: { asked: readonly Mapping[]; config: Mapping; numTrx: number },
): string | undefined {
  if (type === VIRTUAL_BTS && asksForDynamicTimeslots(asked, numTrx)) return "dynamic timeslots";
  const codecs = valueAt(config, ["bsc", "net", "codec_list"]);
  return type === "ipa-nanobts" && isList(codecs) && codecs.join() === "hr1" ? "hr1" : undefined;
}

function sectionsFor(type: string, settings: Mapping): Mapping[] {
  const transceiver = type === "osmo-bts-trx" ? [{ osmo_trx: settings.osmo_trx }] : [];
  const own = mappingAt(settings, BTS_SECTIONS[type] ?? "");
  return [mappingAt(settings, "bsc_bts"), ...transceiver, own];
}

function in2024Form(layer: Mapping): Mapping[] {
  const { launch_trx, trx_remote_ip: trx_ip } = layer;
  return (launch_trx ?? trx_ip) === undefined
    ? [layer]
    : [{ osmo_trx: { launch_trx, trx_ip } }, layer];
}

function asksForDynamicTimeslots(layers: readonly Mapping[], numTrx: number): boolean {
  return Array.from({ length: numTrx * TIMESLOTS }).some((_, slot) => {
    const trx = Math.floor(slot / TIMESLOTS);
    const path = ["trx_list", trx, "timeslot_list", slot % TIMESLOTS, "phys_chan_config"];
    return DYNAMIC_TIMESLOTS.includes(String(topmost(layers, path)));
  });
}

function topmost(layers: readonly Mapping[], path: Path): unknown {
  const layer = layers.findLast((each) => valueAt(each, path) !== undefined);
  return valueAt(layer, path);
}

function topNumber(layers: readonly Mapping[], path: Path): number | undefined {
  const value = topmost(layers, path);
  return typeof value === "number" ? value : undefined;
}
