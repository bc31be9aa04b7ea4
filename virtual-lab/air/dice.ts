// The phones' random numbers. For a comparison they can be had again.
import { createHash, randomInt } from "node:crypto";

export interface Seed {
  /** Decides when phones send, and so which of them comes first. */
  timing: string;
  /** Decides what their messages hold. */
  values: string;
}

let seed: Seed | undefined;
let made = 0;

/** All dice begin anew. */
export function seedDice(next: Seed): void {
  seed = { ...next };
}

/** Each phone has its own, so that what one draws leaves the others alone. */
export class Dice {
  readonly #number = made++;
  #seed: Seed | undefined;
  #throws = { timing: 0, values: 0 };

  /** From 0 up to, but not including, `end`. */
  throw(use: keyof Seed, end: number): number {
    if (!seed) return randomInt(end);
    if (this.#seed !== seed) [this.#seed, this.#throws] = [seed, { timing: 0, values: 0 }];
    const text = [use, seed[use], this.#number, this.#throws[use]++].join();
    return createHash("sha256").update(text).digest().readUIntBE(0, 6) % end;
  }
}
