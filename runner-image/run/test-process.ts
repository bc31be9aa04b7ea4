// Starts the process of each test while the test before it runs.
import { mkdtempSync } from "node:fs";
import { join } from "node:path";
import { type OwnedProcess, startProcess } from "../../core/process/owned-process.ts";
import { putOnStandby } from "../../core/virtual-link/fast-clock.ts";
import { testCommand, waitsForGreeting } from "./test-command.ts";

export class TestProcesses {
  /** The folder with the suite's files. */
  readonly suite: string;
  readonly #scratch: string;
  readonly #prepared = new Map<string, TestProcess>();

  constructor(scratch: string) {
    this.#scratch = scratch;
    this.suite = join(scratch, "suite");
  }

  prepare(file: string): void {
    if (!waitsForGreeting(file) || this.#prepared.has(file)) return;
    const process = this.take(file);
    this.#prepared.set(file, process);
    putOnStandby(process.start().pid);
  }

  take(file: string): TestProcess {
    const prepared = this.#prepared.get(file);
    this.#prepared.delete(file);
    putOnStandby();
    return prepared ?? new TestProcess(join(this.suite, file), this.#scratch);
  }

  async close(): Promise<void> {
    for (const process of this.#prepared.values()) await process.start().stop(0);
  }
}

export class TestProcess {
  /** The test's own folder, in which it works. */
  readonly scratch: string;
  readonly #file: string;
  readonly #earlyLines: string[] = [];
  #onLine = (line: string): void => void this.#earlyLines.push(line);
  #child: OwnedProcess | undefined;

  constructor(file: string, parent: string) {
    this.#file = file;
    this.scratch = mkdtempSync(join(parent, "t"));
  }

  start(): OwnedProcess {
    return (this.#child ??= startProcess({
      ...testCommand(this.#file),
      cwd: this.scratch,
      channel: true,
      onLine: (line) => this.#onLine(line),
    }));
  }

  /** Its output, from its start, goes to `onLine`. */
  begin(onLine: (line: string) => void): OwnedProcess {
    this.#earlyLines.splice(0).forEach(onLine);
    this.#onLine = onLine;
    return this.start();
  }
}
