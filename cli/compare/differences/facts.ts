// A comparison keeps a thousand runs of five thousand facts each, and most facts are the same in
// all. So each is stored once, and a run has only their numbers.

export type Subject =
  | { kind: "verdict" }
  | { kind: "message"; where: string; message: string }
  | { kind: "order"; where: string; message: string; then: string }
  | { kind: "field"; where: string; message: string; field: string; id: string; isByPlace?: true }
  | { kind: "log"; where: string; message: string }
  | { kind: "kpi"; field: string };

/** Each value of a subject, with the number of the first message of its kind that held it. */
export type Occurrences = [value: string | number, number: number][];

/** Numbers what it is given, and keeps one copy of equal things. */
export class Register<T> {
  readonly #numbers = new Map<string, number>();
  /** Spares making the key of what it has given out itself. */
  readonly #ofCopies = new Map<T, number>();
  readonly #all: T[] = [];
  readonly #keyOf: (item: T) => string;

  constructor(keyOf: (item: T) => string) {
    this.#keyOf = keyOf;
  }

  numberOf(item: T): number {
    const known = this.#ofCopies.get(item) ?? this.#numbers.get(this.#keyOf(item));
    if (known !== undefined) return known;
    // A text that is cut from tshark's output keeps all of that alive. A copy does not.
    const copy = structuredClone(item);
    this.#numbers.set(this.#keyOf(copy), this.#all.length);
    this.#ofCopies.set(copy, this.#all.length);
    return this.#all.push(copy) - 1;
  }

  at(number: number | undefined): T {
    const item = this.#all[number ?? -1];
    if (item === undefined) throw new RangeError(`Nothing has the number ${number}`);
    return item;
  }

  shared(item: T): T {
    return this.at(this.numberOf(item));
  }
}

export function keyOf(item: object): string {
  return Object.values(item).join("\n");
}

export const SUBJECTS = new Register<Subject>(keyOf);
const OCCURRENCES = new Register<string>((json) => json);

/** The facts of one run. */
export class Facts {
  readonly #subjects: Uint32Array;
  readonly #occurrences: Uint32Array;
  /** Positions in those two, by rising number of the subject. */
  readonly #index: Uint32Array;

  /** By the number of the subject. */
  constructor(facts: ReadonlyMap<number, ReadonlyMap<string | number, number>>) {
    const subjects = Uint32Array.from(facts.keys());
    this.#subjects = subjects;
    this.#occurrences = Uint32Array.from(facts.values(), (values) =>
      OCCURRENCES.numberOf(JSON.stringify([...values])),
    );
    this.#index = subjects
      .map((_, at) => at)
      .sort((a, b) => (subjects[a] ?? 0) - (subjects[b] ?? 0));
  }

  get subjects(): Subject[] {
    return Array.from(this.#subjects, (number) => SUBJECTS.at(number));
  }

  of(subject: Subject): Occurrences | undefined {
    const number = this.numberFor(subject);
    return number === undefined ? undefined : JSON.parse(OCCURRENCES.at(number));
  }

  /** Of its occurrences. */
  numberFor(subject: Subject): number | undefined {
    const wanted = SUBJECTS.numberOf(subject);
    for (let [low, high] = [0, this.#index.length]; low < high;) {
      const middle = (low + high) >> 1;
      const at = this.#index[middle] ?? 0;
      const found = this.#subjects[at] ?? 0;
      if (found === wanted) return this.#occurrences[at];
      if (found < wanted) low = middle + 1;
      else high = middle;
    }
    return undefined;
  }
}
