// Holds a file's size, with its aliases expanded, against the limits.
import { LIMITS, MIB } from "./limits.ts";
import { refuse, type Place } from "./problems.ts";

export const TOO_DEEP = `is nested deeper than the limit of ${LIMITS.nesting} levels`;

export interface Size {
  readonly values: number;
  readonly characters: number;
  readonly depth: number;
}

export class Tally {
  values = 0;
  characters = 0;
  readonly #maxValues: number;

  constructor(maxValues: number = LIMITS.values) {
    this.#maxValues = maxValues;
  }

  add({ values = 0, characters = 0, depth = 0 }: Partial<Size>, place: () => Place): void {
    this.values += values;
    this.characters += characters;
    const tooMuch = (limit: string): never =>
      refuse(place(), `has more than the limit of ${limit} once its aliases are expanded`);
    if (depth > LIMITS.nesting) refuse(place(), TOO_DEEP);
    if (this.values > this.#maxValues) tooMuch(`${this.#maxValues} values`);
    if (this.characters > LIMITS.textBytes) tooMuch(`${LIMITS.textBytes / MIB} MiB of text`);
  }
}
