import type { RunPlan } from "../../../core/planning/run-plan/format.ts";
import { UsageError } from "../errors.ts";

const NAMES = ["msisdn", "lac", "cellid"] as const;
type Name = (typeof NAMES)[number];

/** Deals out the run's blocks of numbers. They come round again, but never within one test. */
export class Counters {
  readonly #blocks: RunPlan["counters"];
  readonly #taken = { msisdn: 0, lac: 0, cellid: 0 };
  #takenBeforeTest = { ...this.#taken };

  constructor(blocks: RunPlan["counters"]) {
    this.#blocks = blocks;
  }

  /**
   * With its `place` in the suite, a test has the same numbers whichever ran before it. They are not
   * another's, or its phones would take the new network for the one that they know.
   */
  beginTest(place?: { index: number; of: number }): void {
    if (place) {
      for (const name of NAMES)
        this.#taken[name] = Math.floor((this.#blocks[name].count * place.index) / place.of);
    }
    this.#takenBeforeTest = { ...this.#taken };
  }

  next(name: Name): number {
    const { first, count } = this.#blocks[name];
    if (this.#taken[name] - this.#takenBeforeTest[name] >= count) {
      throw new UsageError(`The test has used all ${count} ${name} values that the run was dealt`);
    }
    return first + (this.#taken[name]++ % count);
  }

  nextMsisdn(): string {
    return String(this.next("msisdn")).padStart(this.#blocks.msisdn.digits, "0");
  }
}
