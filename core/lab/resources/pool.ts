import type { Problem } from "../../documents/problems.ts";
import { shieldedChambers } from "./chambers.ts";
import { isVirtualBts } from "./claims.ts";
import type { Entry } from "./entry.ts";
import { factsOf } from "./facts.ts";
import { groupBy } from "./group-by.ts";
import { MOST_TRX } from "./traits.ts";

export type { Entry };

const NONE: ReadonlySet<Entry> = new Set();

/** The lab's resources, indexed by their traits. */
export class Pool {
  readonly entries: readonly Entry[];
  readonly nodes: readonly string[];
  readonly warnings: readonly Problem[];
  readonly #shielded: ReadonlySet<string>;
  readonly #byKind: ReadonlyMap<string, Entry[]>;
  /** By kind and fact, each in pool order. */
  readonly #byFact = new Map<string, Set<Entry>>();

  constructor(entries: readonly Entry[], warnings: readonly Problem[] = []) {
    this.entries = entries;
    this.warnings = warnings;
    this.nodes = [...new Set(entries.flatMap((entry) => entry.nodes ?? []))];
    this.#shielded = shieldedChambers(entries);
    this.#byKind = groupBy(entries, ({ kind }) => kind);
    for (const entry of entries) {
      for (const fact of [...factsOf(entry.traits), ...impliedFacts(entry)]) {
        const key = `${entry.kind} ${fact}`;
        this.#byFact.set(key, (this.#byFact.get(key) ?? new Set<Entry>()).add(entry));
      }
    }
  }

  /** The chamber, if its frequencies are its own. Undefined for the common spectrum. */
  spectrumOf(chamber: string | undefined): string | undefined {
    return chamber !== undefined && this.#shielded.has(chamber) ? chamber : undefined;
  }

  ofKind(kind: string): readonly Entry[] {
    return this.#byKind.get(kind) ?? [];
  }

  /** The entries that have all of `facts`, in pool order. */
  fitting(kind: string, facts: readonly string[]): readonly Entry[] {
    const [rarest, ...others] = facts
      .map((fact) => this.#having(kind, fact))
      .sort((a, b) => a.size - b.size);
    if (!rarest) return this.ofKind(kind);
    return others.reduce((left, having) => left.filter((entry) => having.has(entry)), [...rarest]);
  }

  lacking(entry: Entry, facts: readonly string[]): string[] {
    return facts.filter((fact) => !this.#having(entry.kind, fact).has(entry));
  }

  #having(kind: string, fact: string): ReadonlySet<Entry> {
    return this.#byFact.get(`${kind} ${fact}`) ?? NONE;
  }
}

/** What holds for an entry without being written. */
function impliedFacts({ kind, traits }: Entry): string[] {
  if (kind === "modem" && traits.type === undefined) return factsOf({ type: "ofono" });
  if (kind !== "bts") return [];
  // Software has as many TRX as a want asks for.
  const length = Number(
    traits.num_trx ?? (isVirtualBts(traits) ? (traits.max_trx ?? MOST_TRX) : 1),
  );
  return factsOf({ trx_list: Array.from({ length }, () => ({})) });
}
