import { withDeadline } from "../../../core/waiting/deadline.ts";
import { asError } from "../errors.ts";

/** An outlet that is still being switched on, and then off, takes longest. */
const BUDGET_MS = 40_000;

interface Task {
  name: string;
  /** Radios stop first, and all at once. */
  radio: boolean;
  run(): unknown;
}

/** Undoes what a test set up, newest first. No task can hold up or prevent the others. */
export class Teardown {
  readonly #tasks: Task[] = [];
  readonly #onProblem: (message: string, cause: Error) => void;
  #finished = false;

  constructor(onProblem: (message: string, cause: Error) => void) {
    this.#onProblem = onProblem;
  }

  add(name: string, run: () => unknown, { radio = false } = {}): void {
    this.#tasks.push({ name, run, radio });
    // Something that was still starting when the test ended.
    if (this.#finished) void this.run();
  }

  async run(): Promise<void> {
    for (let batch = this.#next(); batch.length > 0; batch = this.#next()) {
      await Promise.all(batch.map((task) => this.#attempt(task)));
    }
    this.#finished = true;
  }

  #next(): Task[] {
    const radios = this.#tasks.filter((task) => task.radio);
    const batch = radios.length > 0 ? radios : this.#tasks.slice(-1);
    for (const task of batch) this.#tasks.splice(this.#tasks.indexOf(task), 1);
    return batch;
  }

  async #attempt(task: Task): Promise<void> {
    try {
      await withDeadline(Promise.resolve(task.run()), { what: "it", timeoutMs: BUDGET_MS });
    } catch (error) {
      const cause = asError(error);
      this.#onProblem(`Could not stop ${task.name}: ${cause.message}`, cause);
    }
  }
}
