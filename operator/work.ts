import type { Logger } from "pino";
import { CONFLICT, hasCode, NOT_FOUND } from "./kube/transport.ts";

const STALE_PAUSE_MS = 20;
/** A cache catches up long before this many tries. */
const MAX_SILENT_FAILURES = 8;
const FIRST_PAUSE_MS = 250;
const LONGEST_PAUSE_MS = 5000;

export interface WorkOptions {
  log: Logger;
  /** Looks at the caches and starts whatever is due. It must not wait for anything. */
  pass: () => void;
  onError: () => void;
}

/**
 * Drives a level-triggered reconciler. Wakes coalesce into one pass. A pass starts tasks, at most
 * one for each key, and each task's end wakes the next pass, after a pause if it failed.
 */
export class Work {
  readonly #options: WorkOptions;
  readonly #busy = new Set<string>();
  readonly #failures = new Map<string, number>();
  #woken = false;

  constructor(options: WorkOptions) {
    this.#options = options;
  }

  wake(): void {
    if (this.#woken) return;
    this.#woken = true;
    setImmediate(() => {
      this.#woken = false;
      try {
        this.#options.pass();
      } catch (error) {
        this.#report("pass", error);
      }
    });
  }

  isBusy(key: string): boolean {
    return this.#busy.has(key);
  }

  /** Does nothing while the key's last task is still going. */
  start(key: string, task: () => Promise<unknown>): void {
    if (this.#busy.has(key)) return;
    this.#busy.add(key);
    const free = (): void => {
      this.#busy.delete(key);
      this.wake();
    };
    task().then(
      () => {
        this.#failures.delete(key);
        free();
      },
      (error: unknown) => setTimeout(free, this.#pauseAfter(key, error)),
    );
  }

  #pauseAfter(key: string, error: unknown): number {
    const failures = this.#failures.get(key) ?? 0;
    this.#failures.set(key, failures + 1);
    // These only say that the cache is behind, and the watch is about to mend that.
    const stale = hasCode(error, CONFLICT, NOT_FOUND);
    if (!stale || failures >= MAX_SILENT_FAILURES) this.#report(key, error);
    return Math.min((stale ? STALE_PAUSE_MS : FIRST_PAUSE_MS) * 2 ** failures, LONGEST_PAUSE_MS);
  }

  #report(key: string, error: unknown): void {
    this.#options.log.error({ key, err: error }, "reconcile failed");
    this.#options.onError();
  }
}
