import type { Context } from "./context.ts";
import { Work } from "./work.ts";

const NOT_READY_PAUSE_MS = 1000;

/**
 * Housekeeping by name, one at a time so that thousands leave the API server to the runs. The
 * latest goes first, and one that fails goes last.
 */
export class Backlog {
  readonly #context: Context;
  readonly #tend: (name: string) => Promise<void>;
  readonly #work: Work;
  readonly #stack: string[] = [];
  readonly #names = new Set<string>();
  #retry: NodeJS.Timeout | undefined;

  constructor(context: Context, job: string, tend: (name: string) => Promise<void>) {
    this.#context = context;
    this.#tend = tend;
    const onError = (): void => context.metrics.errors.inc({ controller: "run" });
    this.#work = new Work({ log: context.log, pass: () => this.#pass(job), onError });
  }

  add(name: string): void {
    if (this.#names.has(name)) return;
    this.#names.add(name);
    this.#stack.push(name);
    this.#work.wake();
  }

  #pass(job: string): void {
    if (this.#stack.length === 0) return;
    clearTimeout(this.#retry);
    const { isReady, artifacts } = this.#context;
    if (isReady() && !artifacts.problem) this.#work.start(job, () => this.#next());
    else this.#retry = setTimeout(() => this.#work.wake(), NOT_READY_PAUSE_MS);
  }

  async #next(): Promise<void> {
    const name = this.#stack.pop() ?? "";
    this.#names.delete(name);
    try {
      await this.#tend(name);
    } catch (error) {
      if (!this.#names.has(name)) this.#stack.unshift(name);
      this.#names.add(name);
      throw error;
    }
  }
}
