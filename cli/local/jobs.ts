// How many suites of one `gsmlab run` are under way at once.
import { nextPulse, Pulse } from "../../core/waiting/pulse.ts";

/** So many suites may wait for devices while later ones pass them. Each costs a poll. */
const MOST_WAITING = 4;

export class Jobs {
  readonly limit: number;
  readonly #freed = new Pulse();
  #busy = 0;

  constructor(limit: number) {
    this.limit = limit;
  }

  /** Does the work for each item, starting in their order, and gives the results in that order. */
  async each<Item, Result>(
    items: readonly Item[],
    work: (item: Item) => Promise<Result>,
  ): Promise<Result[]> {
    const results: Result[] = [];
    const queue = items.entries();
    const workers = this.limit === 1 ? 1 : this.limit + MOST_WAITING;
    const working = Array.from({ length: Math.min(workers, items.length) }, async () => {
      for (const [index, item] of queue) results[index] = await work(item);
    });
    // A suite that throws must not leave the others behind with their radios.
    await Promise.allSettled(working);
    await Promise.all(working);
    return results;
  }

  /** Waits for a place, and returns the function that frees it. */
  async take(): Promise<() => void> {
    while (this.#busy >= this.limit) await nextPulse([this.#freed]);
    this.#busy++;
    return () => {
      this.#busy--;
      this.#freed.fire();
    };
  }
}
