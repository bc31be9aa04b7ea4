// For each want of a request, the pool entries that could serve it, whoever holds them.
import type { LabConfig } from "../../lab/config/lab-config.ts";
import { overlay, valueAt, type Mapping } from "../../documents/tree.ts";
import type { Combined } from "../../lab/request/combine.ts";
import { claimsOf, frequencyClaim, LOCAL_NODE } from "../../lab/resources/claims.ts";
import { factsOf } from "../../lab/resources/facts.ts";
import type { Entry } from "../../lab/resources/pool.ts";
import { resolveCell, type Cell } from "./cell.ts";
import { sitesFor, type Site } from "./sites.ts";

/** One way to serve a want. */
export interface Option {
  readonly entry: Entry;
  /** All that the run would hold for it, but for ARFCNs dealt from the pool. */
  readonly claims: readonly string[];
  readonly cell?: Cell;
  /** The node of a modem that is not on the runner's. */
  readonly elsewhere?: string;
}

/** Equal wants share one Need. */
export interface Need {
  readonly kind: string;
  readonly facts: readonly string[];
  readonly options: ReadonlyMap<Site, readonly Option[]>;
  /** Calls move between the run's cells. Set on a BTS's need only. */
  readonly isNeighbour: boolean;
  /** An entry that has the wanted traits and still cannot serve, with the reason. */
  readonly unsuitable: string | undefined;
}

const MAX_CACHED = 10_000;
const NO_MODIFIER: Mapping = {};
const caches = new WeakMap<LabConfig, Map<string, Need>>();

/** One for each want, by kind and then in the order of the wants. */
export function needsOf(lab: LabConfig, request: Combined): Need[] {
  return Object.entries(request.wants).flatMap(([kind, wants]) =>
    wants.map((want, index) => {
      const modifier = request.modifiers[kind]?.[index] ?? NO_MODIFIER;
      return needFor(lab, { kind, want, modifier, config: kind === "bts" ? request.config : {} });
    }),
  );
}

/** Leaves the first need that the device could serve no other option. Undefined if there is none. */
export function pinTo(needs: readonly Need[], deviceId: string): Need[] | undefined {
  const isDevice = ({ entry }: Option): boolean => entry.id === deviceId;
  const index = needs.findIndex(({ options }) => [...options.values()].flat().some(isDevice));
  const need = needs[index];
  if (!need) return undefined;
  const options = new Map([...need.options].map(([site, all]) => [site, all.filter(isDevice)]));
  return needs.with(index, { ...need, options });
}

/** Every ARFCN of the pool, in the site's spectrum. */
export function poolArfcns(lab: LabConfig, site: Site): readonly Option[] {
  const anyArfcn = { kind: "arfcn", want: {}, modifier: NO_MODIFIER, config: {} };
  return needFor(lab, anyArfcn).options.get(site) ?? [];
}

interface Wish {
  readonly kind: string;
  readonly want: Mapping;
  readonly modifier: Mapping;
  readonly config: Mapping;
}

function needFor(lab: LabConfig, wish: Wish): Need {
  let cache = caches.get(lab);
  if (!cache) caches.set(lab, (cache = new Map()));
  const key = JSON.stringify(wish);
  let need = cache.get(key);
  if (need) return need;
  if (cache.size >= MAX_CACHED) cache.clear();
  cache.set(key, (need = findOptions(lab, wish)));
  return need;
}

function findOptions(lab: LabConfig, wish: Wish): Need {
  const facts = factsOf(wish.want);
  const fitting = lab.pool.fitting(wish.kind, facts);
  // An LTE phone in the pool must not stand in for a busy GSM modem.
  const driven = fitting.filter((entry) => entry.driven);
  const wantedNodes = [wish.want.node ?? []].flat();
  const options = new Map<Site, Option[]>();
  let unsuitable: string | undefined;
  for (const entry of driven.length > 0 ? driven : fitting) {
    const option = optionFor(lab, entry, wish);
    if (typeof option === "string") {
      unsuitable ??= `"${entry.label}" ${option}`;
      continue;
    }
    for (const [site, elsewhere] of sitesFor(lab.pool, entry)) {
      const node = elsewhere ?? site.node;
      if (wantedNodes.length > 0 && node !== LOCAL_NODE && !wantedNodes.includes(node)) continue;
      const list = options.get(site) ?? [];
      options.set(site, list);
      list.push(elsewhere === undefined ? option : { ...option, elsewhere });
    }
  }
  const isNeighbour = valueAt(wish.config, ["cells", "neighbours"]) === true;
  return { kind: wish.kind, facts, options, unsuitable, isNeighbour };
}

function optionFor(lab: LabConfig, entry: Entry, wish: Wish): Option | string {
  if (entry.kind !== "bts") {
    if (wish.modifier === NO_MODIFIER) return { entry, claims: entry.claims };
    return { entry, claims: claimsWith(entry, overlay(entry.traits, wish.modifier)) };
  }
  const cell = resolveCell(lab, entry, wish);
  if (typeof cell === "string") return cell;
  const frequencies = cell.fixed
    .slice(0, cell.numTrx)
    .flatMap((arfcn) =>
      arfcn === undefined ? [] : frequencyClaim({ band: cell.band, arfcn }, cell.spectrum),
    );
  return { entry, cell, claims: [...claimsWith(entry, cell.settings), ...frequencies] };
}

/** Settings from elsewhere may point the run at another address or path, which it must hold too. */
function claimsWith(entry: Entry, settings: Mapping): string[] {
  return [...new Set([...entry.claims, ...claimsOf(entry.kind, settings, entry.nodes ?? [])])];
}
