import type { RunPlan } from "../../core/run-plan/format.ts";
import { UsageError } from "../errors.ts";

type Name = keyof RunPlan["counters"];

/** Deals out the run's blocks of numbers. They come round again, but never within one test. */
export class Counters {
  readonly #blocks: RunPlan["counters"];
  readonly #taken = { msisdn: 0, lac: 0, cellid: 0 };
  #takenBeforeTest = { ...this.#taken };

  constructor(blocks: RunPlan["counters"]) {
    this.#blocks = blocks;
  }

  beginTest({ fromTheFirst = false } = {}): void {
    if (fromTheFirst) Object.assign(this.#taken, { msisdn: 0, lac: 0, cellid: 0 });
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
