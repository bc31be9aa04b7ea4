// Says in a sentence why an allocation failed.
import type { LabConfig } from "../../lab/config/lab-config.ts";
import { isRadio } from "../../lab/resources/chambers.ts";
import { LOCAL_NODE } from "../../lab/resources/claims.ts";
import { describeFacts } from "../../lab/resources/facts.ts";
import type { Entry } from "../../lab/resources/pool.ts";
import type { Attempt } from "./allocate.ts";
import type { Need } from "./needs.ts";
import type { Site } from "./sites.ts";

type Failure = Extract<Attempt, { ok: false }>;

const MAX_NAMED = 3;
const HINTS = [
  // A want only selects, though people who write these mostly mean to set them.
  [/timeslot_list|nominal_power|max_power_red|num_trx/, " (to set it, use modifiers)"],
  [
    /^osmo_trx\.type=virtual$/,
    " (the virtual lab's software transceiver: only there can a test set radio conditions)",
  ],
] as const;

/** What is lacking, without counts of what is there: it stays the same while holders change. */
export function describeLack({ shortage, needs }: Failure): string {
  switch (shortage.type) {
    case "entries":
      return describeNeeds(shortage.wants.flatMap((position) => needs[position] ?? []));
    case "arfcns":
      return `${shortage.wanted} × arfcn (band=${shortage.band})`;
    case "shared":
    case "entangled":
      return describeNeeds(needs);
  }
}

/** Why the request would not fit at the site even if all of the pool were free and healthy. */
export function describeImpossible(lab: LabConfig, failure: Failure, site: Site): string {
  const { shortage, needs } = failure;
  const wants = `wants ${describeLack(failure)}`;
  switch (shortage.type) {
    case "entries": {
      const short = shortage.wants.flatMap((position) => needs[position] ?? []);
      const misses = [...new Set(short)].slice(0, MAX_NAMED).map((n) => nearestMiss(lab, n, site));
      const miss = misses.find((each) => each !== undefined);
      const has = `${wants}, and ${describeSite(lab, site, short)} has ${shortage.available || "none"}`;
      return miss === undefined ? has : `${has}. Nearest miss: ${miss}`;
    }
    case "arfcns":
      return `${wants} for its cells, and the pool has ${shortage.has || "none"}`;
    case "shared": {
      const labels = shortage.entries.map((entry) => `"${entry.label}"`).join(" and ");
      return `${wants}, but ${labels} both use ${shortage.claim}`;
    }
    case "entangled":
      return `${wants}, and too many of them share addresses or ARFCNs to search: name the BTS`;
  }
}

function describeSite(
  { pool }: LabConfig,
  { node, chamber }: Site,
  short: readonly Need[],
): string {
  if (chamber !== undefined && short.some(({ kind }) => isRadio(kind)))
    return `the nearest chamber, ${chamber},`;
  return pool.nodes.length > 1 && node !== LOCAL_NODE ? `node ${node}` : "the pool";
}

export function listSome(names: readonly string[]): string {
  const more = names.length > MAX_NAMED ? ` and ${names.length - MAX_NAMED} more` : "";
  return names.slice(0, MAX_NAMED).join(", ") + more;
}

function describeNeeds(needs: readonly Need[]): string {
  const counts = new Map<string, number>();
  for (const { kind, facts } of needs) {
    const name = facts.length > 0 ? `${kind} (${describeFacts(facts)})` : kind;
    counts.set(name, (counts.get(name) ?? 0) + 1);
  }
  return listSome([...counts].map(([name, count]) => `${count} × ${name}`));
}

function nearestMiss({ pool }: LabConfig, need: Need, site: Site): string | undefined {
  if (need.unsuitable !== undefined) return need.unsuitable;
  const usable = new Set(need.options.get(site)?.map((option) => option.entry));
  let best: { entry: Entry; lacks: string[] } | undefined;
  const isCopy = ({ kind, chamber }: Entry): boolean =>
    kind === "arfcn" && chamber !== pool.spectrumOf(site.chamber);
  for (const entry of pool.ofKind(need.kind).filter((each) => !usable.has(each) && !isCopy(each))) {
    const lacks = pool.lacking(entry, need.facts);
    if (!best || lacks.length < best.lacks.length) best = { entry, lacks };
  }
  if (!best) return undefined;
  const { entry, lacks } = best;
  const hint = HINTS.find(([pattern]) => lacks.some((fact) => pattern.test(fact)))?.[1] ?? "";
  if (lacks.length > 0) return `"${entry.label}" lacks ${describeFacts(lacks)}${hint}`;
  return whyOutOfReach(entry, site);
}

function whyOutOfReach(entry: Entry, site: Site): string {
  if (!entry.driven) return `"${entry.label}" is of a type that gsmlab does not drive`;
  if (isRadio(entry.kind) && entry.chamber !== site.chamber)
    return `"${entry.label}" is in ${entry.chamber ? `the chamber ${entry.chamber}` : "no chamber"}`;
  return `"${entry.label}" is on ${entry.nodes?.join(", ")}`;
}
