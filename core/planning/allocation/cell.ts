// What a BTS would need in order to serve a want: its band, its TRX and their frequencies.
import type { LabConfig } from "../../lab/config/lab-config.ts";
import {
  isList,
  mappingAt,
  overlay,
  valueAt,
  type Mapping,
  type Path,
} from "../../documents/tree.ts";
import { outsideBand } from "../../lab/resources/bands.ts";
import { btsTypeOf, lacksTimeslot, type BtsType } from "../../lab/resources/bts-types.ts";
import { isBtsInTheOpen, SHIELDING_REMEDY } from "../../lab/resources/open-air.ts";
import type { Entry } from "../../lab/resources/pool.ts";
import { BANDS, type Band } from "../../lab/resources/values.ts";

export const TIMESLOTS = 8;

export interface Cell {
  readonly band: Band;
  /** The chamber whose own frequencies it takes, if any. */
  readonly spectrum: string | undefined;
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
  { config, modifier, want }: { config: Mapping; modifier: Mapping; want?: Mapping },
): Cell | string {
  const type = btsTypeOf(modifier.type ?? entry.traits.type);
  const asked = [...sectionsFor(type, config), entry.traits, modifier];
  const layers = [...sectionsFor(type, lab.defaults), ...asked];
  // Only the pool can say that a radio is shielded.
  const settings: Mapping = { ...overlay(...layers.flatMap(in2024Form)), chamber: entry.chamber };
  const band = BANDS.find((name) => name === settings.band);
  if (band === undefined) return "has no band";

  const listed = Math.max(trxListedIn(entry.traits), trxListedIn(want));
  const numTrx = Number(settings.num_trx ?? Math.max(listed, 1));
  const maxTrx = Number(settings.max_trx ?? Math.max(listed, numTrx));
  if (numTrx > maxTrx) return `has max_trx ${maxTrx}, and num_trx is ${numTrx}`;
  const lack = lackOfType(type, { asked, config, numTrx });
  if (lack) return lack;
  if (settings.emergency_calls_allowed && isBtsInTheOpen(settings) && !lab.isRehearsed)
    return `is in no chamber, so it must not allow emergency calls. ${SHIELDING_REMEDY}`;

  const poolHasArfcns = lab.pool.ofKind("arfcn").length > 0;
  const fixed = Array.from({ length: maxTrx }, (_, trx) =>
    topNumber(poolHasArfcns ? asked : layers, ["trx_list", trx, "arfcn"]),
  );
  const inUse = fixed.slice(0, numTrx).filter((arfcn) => arfcn !== undefined);
  const fault = inUse.map((arfcn) => outsideBand({ band, arfcn })).find(Boolean);
  if (fault) return `cannot be tuned: ${fault}`;
  if (new Set(inUse).size < inUse.length) return "has the same ARFCN on two TRX";
  const spectrum = lab.pool.spectrumOf(entry.chamber);
  return {
    band,
    spectrum,
    numTrx,
    fixed,
    settings,
    dealt: poolHasArfcns ? numTrx - inUse.length : 0,
  };
}

function trxListedIn(traits: Mapping | undefined): number {
  return isList(traits?.trx_list) ? traits.trx_list.length : 0;
}

function lackOfType(
  type: BtsType | undefined,
  { asked, config, numTrx }: { asked: readonly Mapping[]; config: Mapping; numTrx: number },
): string | undefined {
  if (!type?.lacks) return undefined;
  const has = `is ${type.title}, which has no`;
  const timeslot = timeslotsIn(asked, numTrx).find((each) => lacksTimeslot(type, each));
  if (timeslot) return `${has} dynamic timeslots of the kind ${timeslot}`;
  const codecs = valueAt(config, ["bsc", "net", "codec_list"]);
  const isLacking = (codec: unknown): boolean =>
    type.lacks?.codecs?.some((lacking) => lacking === codec) === true;
  const isMute = isList(codecs) && codecs.length > 0 && codecs.every(isLacking);
  return isMute ? `${has} ${codecs.join(" or ")}` : undefined;
}

function sectionsFor(type: BtsType | undefined, settings: Mapping): Mapping[] {
  const transceiver = type?.hasTransceiver ? [{ osmo_trx: settings.osmo_trx }] : [];
  return [mappingAt(settings, "bsc_bts"), ...transceiver, mappingAt(settings, type?.section ?? "")];
}

function in2024Form(layer: Mapping): Mapping[] {
  const { launch_trx, trx_remote_ip: trx_ip } = layer;
  return (launch_trx ?? trx_ip) === undefined
    ? [layer]
    : [{ osmo_trx: { launch_trx, trx_ip } }, layer];
}

function timeslotsIn(layers: readonly Mapping[], numTrx: number): string[] {
  return Array.from({ length: numTrx * TIMESLOTS }, (_, slot) => {
    const trx = Math.floor(slot / TIMESLOTS);
    const path = ["trx_list", trx, "timeslot_list", slot % TIMESLOTS, "phys_chan_config"];
    return String(topmost(layers, path));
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
