// Chooses all that one run gets at one site.
import type { LabConfig } from "../../lab/config/lab-config.ts";
import { outsideBand } from "../../lab/resources/bands.ts";
import { frequencyClaim } from "../../lab/resources/claims.ts";
import type { Entry } from "../../lab/resources/pool.ts";
import type { Cell } from "./cell.ts";
import { compatibleGroups } from "./compatibility.ts";
import { poolArfcns, type Need, type Option } from "./needs.ts";
import { mapShared, select, type Options, type Shortage, type Spectrum } from "./selection.ts";
import type { Site } from "./sites.ts";

/** What may be given. */
export interface Offer {
  allows(option: Option): boolean;
  /** Whether a frequency that a BTS fixes may be used. */
  allowsFrequency(claim: string): boolean;
  /** Lower is better. Pool order decides among equals. */
  cost(option: Option): number;
}

export interface TunedCell extends Cell {
  /** For each TRX that the BTS can run, the ARFCN that the run holds for it. */
  readonly arfcns: readonly (number | undefined)[];
}

export interface Allocation {
  /** The runner's. */
  readonly node: string;
  /** The node of each modem that is not on that one, by its id. */
  readonly elsewhere: ReadonlyMap<string, string>;
  /** For each kind, the entry of each want. */
  readonly assignment: Readonly<Record<string, readonly Entry[]>>;
  /** One for each wanted BTS. */
  readonly cells: readonly TunedCell[];
  /** The assignment and the pool ARFCNs dealt to the cells. */
  readonly entries: readonly Entry[];
  readonly claims: readonly string[];
}

export type Attempt =
  | { readonly ok: true; readonly allocation: Allocation }
  | { readonly ok: false; readonly shortage: Shortage; readonly needs: readonly Need[] };

export const EVERYTHING: Offer = { allows: () => true, allowsFrequency: () => true, cost: () => 0 };

export function allocate(
  lab: LabConfig,
  needs: readonly Need[],
  site: Site,
  offer: Offer,
): Attempt {
  const on = (isOnThatAir: Offer["allows"]): Attempt =>
    allocateFrom(lab, needs, site, {
      ...offer,
      allows: (option) => isOnThatAir(option) && offer.allows(option),
    });
  const [best, ...others] = compatibleGroups(lab.pool, needs, site);
  const first = on(best);
  return first.ok ? first : (others.map(on).find((attempt) => attempt.ok) ?? first);
}

function allocateFrom(lab: LabConfig, needs: readonly Need[], site: Site, offer: Offer): Attempt {
  const offered = (options: Options = [], extraCost?: (option: Option) => number): Options =>
    cheapestFirst(
      options.filter((option) => offer.allows(option)),
      (option) =>
        (extraCost?.(option) ?? 0) + offer.cost(option) + (option.elsewhere ? DISTANCE : 0),
    );
  const arfcnNeeds = needs.filter((need) => need.kind === "arfcn");
  const free = needs.some(usesSpectrum) ? offered(poolArfcns(lab, site)) : [];
  const spectrum = spectrumOf(free);

  // A BTS and an address can be the same real thing, so they are chosen together.
  const chosen: Option[] = [];
  const offBand = offBandCost(arfcnNeeds, site);
  for (const family of families(needs)) {
    const wants = mapShared(family, (need) => offered(need.options.get(site), offBand));
    const selection = select(wants, spectrum);
    if (!selection.ok) return { ...selection, needs: family };
    for (const option of selection.options) chosen.push(option);
  }

  const unused = uselessArfcnCost(chosen, free);
  const wants = mapShared(arfcnNeeds, (need) => offered(need.options.get(site), unused));
  const asked = select(wants, spectrum);
  if (!asked.ok) return { ...asked, needs: arfcnNeeds };
  return {
    ok: true,
    allocation: { node: site.node, ...tune([...asked.options, ...chosen], free, offer) },
  };
}

// Only decides among modems that cost the same.
const DISTANCE = 0.5;
// Outweighs every cost of an offer.
const LAST_RESORT = 1e6;

function usesSpectrum(need: Need): boolean {
  return need.kind === "bts" || need.kind === "arfcn";
}

function cheapestFirst(options: Option[], cost: (option: Option) => number): Options {
  if (options.every((option) => cost(option) === 0)) return options;
  const costed = options.map((option) => ({ option, cost: cost(option) }));
  return costed.sort((a, b) => a.cost - b.cost).map(({ option }) => option);
}

function bandOf(option: Option): string {
  return option.cell?.band ?? String(option.entry.traits.band);
}

function spectrumOf(arfcns: Options): Spectrum {
  const spectrum = new Map<string, Set<string>>();
  for (const option of arfcns) {
    const band = bandOf(option);
    spectrum.set(band, (spectrum.get(band) ?? new Set<string>()).add(option.entry.id));
  }
  return spectrum;
}

function families(needs: readonly Need[]): Need[][] {
  const familyOf = ({ kind }: Need): string => (kind === "ip_address" ? "bts" : kind);
  const names = new Set(needs.map(familyOf).filter((name) => name !== "arfcn"));
  return [...names].map((name) => needs.filter((need) => familyOf(need) === name));
}

/** A suite that asks for ARFCNs of some band would rather have a BTS that can use them. */
function offBandCost(arfcnNeeds: readonly Need[], site: Site): (option: Option) => number {
  const specific = [...new Set(arfcnNeeds)].filter((need) => need.facts.length > 0);
  const bands = new Set(specific.flatMap((need) => need.options.get(site) ?? []).map(bandOf));
  return ({ cell }) => (cell && bands.size > 0 && !bands.has(cell.band) ? LAST_RESORT : 0);
}

/** Steers the ARFCNs that a suite asks for towards those that its cells would be dealt anyway. */
function uselessArfcnCost(chosen: Options, free: Options): (option: Option) => number {
  const dealer = new Dealer(free, chosen);
  const useful = new Set(chosen.flatMap((option) => option.claims));
  for (const { cell } of chosen) {
    for (let trx = 0; cell && trx < cell.dealt; trx++) useful.add(dealer.next(cell.band).id);
  }
  const bands = new Set<string>(chosen.flatMap((option) => option.cell?.band ?? []));
  if (bands.size === 0) return () => 0;
  return (option) =>
    useful.has(option.entry.id) ? 0 : LAST_RESORT * (bands.has(bandOf(option)) ? 1 : 2);
}

/** Hands out pool ARFCNs by band, in order, leaving out those that a chosen BTS fixes. */
class Dealer {
  readonly #stock = new Map<string, Entry[]>();

  constructor(arfcns: Options, chosen: Options) {
    const gone = new Set(chosen.flatMap((option) => (option.cell ? option.claims : [])));
    for (const option of arfcns) {
      if (gone.has(option.entry.id)) continue;
      gone.add(option.entry.id);
      const stock = this.#stock.get(bandOf(option)) ?? [];
      stock.push(option.entry);
      this.#stock.set(bandOf(option), stock);
    }
    for (const stock of this.#stock.values()) stock.reverse();
  }

  next(band: string): Entry {
    const entry = this.#stock.get(band)?.pop();
    if (!entry) throw new Error(`the selection left no ARFCN in ${band}`);
    return entry;
  }
}

function tune(chosen: Options, free: Options, offer: Offer): Omit<Allocation, "node"> {
  const asked = chosen.filter(({ entry }) => entry.kind === "arfcn");
  const dealer = new Dealer([...asked, ...free], chosen);
  const entries = new Set(chosen.map((option) => option.entry));
  const claims = new Set(chosen.flatMap((option) => option.claims));
  const deal = (band: string): number => {
    const entry = dealer.next(band);
    entries.add(entry);
    claims.add(entry.id);
    return Number(entry.traits.arfcn);
  };
  // A test may switch on a further TRX, so the run takes its fixed ARFCN along if that is free.
  const takeIfFree = ({ band, spectrum }: Cell, arfcn: number | undefined): number | undefined => {
    if (arfcn === undefined || outsideBand({ band, arfcn })) return undefined;
    const claim = frequencyClaim({ band, arfcn }, spectrum);
    if (claims.has(claim) || !offer.allowsFrequency(claim)) return undefined;
    claims.add(claim);
    return arfcn;
  };
  const cells = chosen
    .flatMap((option) => option.cell ?? [])
    .map((cell) => {
      const inUse = cell.fixed.slice(0, cell.numTrx);
      return { cell, inUse: cell.dealt > 0 ? inUse.map((n) => n ?? deal(cell.band)) : inUse };
    })
    .map(({ cell, inUse }) => {
      const spare = cell.fixed.slice(cell.numTrx).map((arfcn) => takeIfFree(cell, arfcn));
      return { ...cell, arfcns: [...inUse, ...spare] };
    });
  const assignment: Record<string, Entry[]> = {};
  for (const { entry } of chosen) (assignment[entry.kind] ??= []).push(entry);
  const elsewhere = new Map(
    chosen.flatMap((each) =>
      each.elsewhere === undefined ? [] : [[each.entry.id, each.elsewhere]],
    ),
  );
  return { assignment, elsewhere, cells, entries: [...entries], claims: [...claims] };
}
