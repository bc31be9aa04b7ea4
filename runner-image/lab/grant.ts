import { describeFacts, factsOf } from "../../core/lab/resources/facts.ts";
import type { Traits } from "../api/index.ts";
import { UsageError } from "../host/errors.ts";

/** The run's resources of one kind, as one test uses them up. */
export class Grant<T extends Traits> {
  readonly #kind: string;
  readonly #total: number;
  readonly #unused: Set<T>;

  constructor(kind: string, entries: T[]) {
    this.#kind = kind;
    this.#total = entries.length;
    this.#unused = new Set(entries);
  }

  get unused(): number {
    return this.#unused.size;
  }

  take(traits: Traits = {}): T {
    const wanted = factsOf(traits);
    const entry = [...this.#unused].find((candidate) => {
      const facts = wanted.length > 0 ? factsOf(candidate) : [];
      return wanted.every((fact) => facts.includes(fact));
    });
    if (entry) {
      this.markUsed(entry);
      return entry;
    }
    throw new UsageError(
      this.unused === 0
        ? `The test wants another ${this.#kind}, but suite.conf asks for only ${this.#total}`
        : `No unused ${this.#kind} of this run has ${describeFacts(wanted)}`,
    );
  }

  markUsed(entry: T): void {
    this.#unused.delete(entry);
  }
}
