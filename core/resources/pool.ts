import type { Problem } from "../config/problems.ts";
import type { Mapping } from "../config/tree.ts";
import { factsOf } from "./facts.ts";

export interface Entry {
  readonly kind: string;
  /** The position among the entries of its kind. */
  readonly index: number;
  readonly id: string;
  readonly label: string;
  readonly claims: readonly string[];
  /** Where it can be used. Undefined for an ARFCN, which belongs to no node. */
  readonly nodes: readonly string[] | undefined;
  readonly disabled: string | undefined;
  readonly driven: boolean;
  /** As written in the pool, and so with the Ki. */
  readonly traits: Mapping;
}

const NONE: readonly Entry[] = [];

/** The lab's resources, indexed by their traits. */
export class Pool {
  readonly entries: readonly Entry[];
  readonly nodes: readonly string[];
  readonly warnings: readonly Problem[];
  readonly #byFact = new Map<string, Entry[]>();
  readonly #facts = new Map<Entry, ReadonlySet<string>>();

  constructor(entries: readonly Entry[], warnings: readonly Problem[] = []) {
    this.entries = entries;
    this.warnings = warnings;
    this.nodes = [...new Set(entries.flatMap((entry) => entry.nodes ?? []))];
    for (const entry of entries) {
      const facts = new Set([...factsOf(entry.traits), ...impliedFacts(entry)]);
      this.#facts.set(entry, facts);
      this.#index(entry.kind, entry);
      for (const fact of facts) this.#index(`${entry.kind} ${fact}`, entry);
    }
  }

  ofKind(kind: string): readonly Entry[] {
    return this.#byFact.get(kind) ?? NONE;
  }

  /** The entries that have all of `facts`, in pool order. */
  fitting(kind: string, facts: readonly string[]): readonly Entry[] {
    const [rarest = this.ofKind(kind), ...others] = facts
      .map((fact) => this.#byFact.get(`${kind} ${fact}`) ?? NONE)
      .sort((a, b) => a.length - b.length);
    if (others.length === 0) return rarest;
    return rarest.filter((entry) => {
      const has = this.#facts.get(entry);
      return facts.every((fact) => has?.has(fact));
    });
  }

  lacking(entry: Entry, facts: readonly string[]): string[] {
    return facts.filter((fact) => !this.#facts.get(entry)?.has(fact));
  }

  #index(key: string, entry: Entry): void {
    const entries = this.#byFact.get(key);
    if (entries) entries.push(entry);
    else this.#byFact.set(key, [entry]);
  }
}

/** What holds for an entry without being written. */
function impliedFacts({ kind, traits }: Entry): string[] {
  if (kind === "modem" && traits.type === undefined) return factsOf({ type: "ofono" });
  if (kind !== "bts") return [];
  return factsOf({ trx_list: Array.from({ length: Number(traits.num_trx ?? 1) }, () => ({})) });
}
