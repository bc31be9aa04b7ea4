// The radios of a run must be able to hear each other.
import type { Mapping } from "../../documents/tree.ts";
import { isRadio } from "../../lab/resources/chambers.ts";
import { isVirtualBts, isVirtualModem } from "../../lab/resources/claims.ts";
import { factsOf } from "../../lab/resources/facts.ts";
import { VIRTUAL_BTS } from "../../lab/resources/bts-types.ts";
import { SOFTWARE_TRANSCEIVER, VIRTUAL_MODEM } from "../../lab/resources/kinds.ts";
import type { Pool } from "../../lab/resources/pool.ts";
import type { Need, Option } from "./needs.ts";
import type { Site } from "./sites.ts";

const REGIONS = [
  ["GSM-900", "GSM-1800"],
  ["GSM-850", "GSM-1900"],
];

type Group = (option: Option) => boolean;

/** The ways to narrow the options down to radios that suit each other, best first. At least one. */
export function compatibleGroups(
  pool: Pool,
  needs: readonly Need[],
  site: Site,
): [Group, ...Group[]] {
  const worlds = orEveryRadio(hasVirtualRadios(pool) ? realOrVirtual(needs, site) : []);
  const regions = orEveryRadio(bandPlans(needs));
  return orEveryRadio(worlds.flatMap((world) => regions.map((region) => both(world, region))));
}

function orEveryRadio([first = () => true, ...others]: Group[]): [Group, ...Group[]] {
  return [first, ...others];
}

function both(one: Group, other: Group): Group {
  return (option) => one(option) && other(option);
}

/** GSM-1800 and GSM-1900 share their channel numbers, so a network's region decides which it means. */
function bandPlans(needs: readonly Need[]): Group[] {
  if (!needs.some((need) => need.isNeighbour)) return [];
  return REGIONS.map(
    (bands) =>
      ({ cell }) =>
        !cell || bands.includes(cell.band),
  );
}

/**
 * Software phones hear only virtual base stations, and real modems only real ones. The first
 * radio's kind comes first. There are none if the pool leaves no choice.
 */
function realOrVirtual(needs: readonly Need[], site: Site): Group[] {
  if (!needs.some((need) => need.kind === "modem")) return [];
  const offered = [...new Set(needs)]
    .filter(({ kind }) => isRadio(kind))
    .map((need) => new Set(need.options.get(site)?.map(isVirtual)));
  if (offered.every((worlds) => worlds.size < 2)) return [];
  return [...(offered[0] ?? [])]
    .filter((virtual) => offered.every((worlds) => worlds.has(virtual)))
    .map((virtual) => (option) => !isRadio(option.entry.kind) || isVirtual(option) === virtual);
}

function hasVirtualRadios(pool: Pool): boolean {
  const has = (kind: string, traits: Mapping): boolean =>
    pool.fitting(kind, factsOf(traits)).length > 0;
  return (
    has("modem", { type: VIRTUAL_MODEM }) ||
    has("bts", { type: VIRTUAL_BTS }) ||
    has("bts", { osmo_trx: { type: SOFTWARE_TRANSCEIVER } })
  );
}

function isVirtual({ entry, cell }: Option): boolean {
  return cell ? isVirtualBts(cell.settings) : isVirtualModem(entry.traits);
}
