export interface Place {
  readonly file: string;
  readonly line?: number;
  readonly column?: number;
}

export interface Problem extends Place {
  readonly message: string;
}

/** Everything that is wrong with one or more configuration files. It never quotes a key. */
export class ConfigError extends Error {
  override readonly name: string = "ConfigError";
  readonly problems: readonly Problem[];

  constructor(problems: readonly Problem[]) {
    super(problems.map(formatProblem).join("\n"));
    this.problems = problems;
  }
}

export function formatProblem({ file, line, column, message }: Problem): string {
  return `${[file, line, column].filter((part) => part !== undefined).join(":")}: ${message}`;
}

/** Gathers problems, so that one attempt reports them all. */
export class Problems {
  readonly found: Problem[] = [];
  readonly #limit: number;

  /** One problem more than `limit` throws them all. */
  constructor(limit = Infinity) {
    this.#limit = limit;
  }

  add(place: Place, message: string): void {
    if (this.found.length >= this.#limit) {
      this.found.push({
        ...place,
        message: `has more than ${this.#limit} problems; mend these first`,
      });
      throw this.error();
    }
    this.found.push({ ...place, message });
  }

  /** The result of `read`, or undefined if it found problems. */
  attempt<T>(read: () => T): T | undefined {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof ConfigError)) throw error;
      for (const problem of error.problems) this.found.push(problem);
      return undefined;
    }
  }

  error(): ConfigError {
    const unique = new Map(this.found.map((problem) => [formatProblem(problem), problem]));
    const inOrder = (a: Problem, b: Problem): number =>
      a.file.localeCompare(b.file) || (a.line ?? 0) - (b.line ?? 0);
    return new ConfigError([...unique.values()].sort(inOrder));
  }

  throwIfAny(): void {
    if (this.found.length > 0) throw this.error();
  }
}

export function refuse(place: Place, message: string): never {
  throw new ConfigError([{ ...place, message }]);
}
