// The timers of RLC/MAC (TS 44.060 §13.1).

/**
 * Those for the uplink are 5 s in the specification; a PCU has long given up by then, and
 * another request costs little.
 */
const DURATIONS_MS = {
  /** For the first USF (T3164), and for each further one (T3180). */
  firstTurn: 600,
  nextTurn: 1500,
  /** For the window to move (T3182). */
  progress: 5000,
  /** For the answer to a request for an uplink (T3168). */
  assignment: 1000,
  /** For a poll, in whose answer an uplink can be asked for. */
  poll: 700,
  /** For the next block of a downlink (T3190), and after its last (T3192). */
  downlink: 5000,
  release: 1500,
};

const TICK_MS = 100;

type Name = keyof typeof DURATIONS_MS;

/**
 * They count ticks. After a stall of this process a plain timer would expire before
 * the blocks that have come meanwhile are read.
 */
export class Timers {
  readonly #running = new Map<Name, { ticks: number; expire: () => void }>();
  #ticker: NodeJS.Timeout | undefined;

  isRunning(name: Name): boolean {
    return this.#running.has(name);
  }

  /** One that is running starts again. */
  start(name: Name, expire: () => void): void {
    this.#running.set(name, { ticks: Math.ceil(DURATIONS_MS[name] / TICK_MS), expire });
    this.#ticker ??= setInterval(() => this.#tick(), TICK_MS).unref();
  }

  stop(...names: Name[]): void {
    for (const name of names) this.#running.delete(name);
  }

  stopAll(): void {
    this.#running.clear();
  }

  #tick(): void {
    for (const [name, timer] of this.#running) {
      if (--timer.ticks > 0) continue;
      this.#running.delete(name);
      timer.expire();
    }
    if (this.#running.size > 0) return;
    clearInterval(this.#ticker);
    this.#ticker = undefined;
  }
}
