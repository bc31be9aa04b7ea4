import { Pulse, pulsesUntil } from "../../core/waiting/pulse.ts";
import type { CommandOptions, CommandResult } from "../api/index.ts";
import { CheckFailed } from "../host/errors.ts";
import { type Ending, type OwnedProcess, startProcess } from "../../core/process/owned-process.ts";
import type { TestScope } from "../host/scope/test-scope.ts";

export const WAIT_MS = 300_000;
const GRACE_MS = 5000;
const LINES_IN_A_MESSAGE = 10;
const LINES_IN_THE_LOG = 40;
/** A command that never stops talking must not take the runner down. */
const MOST_CHARACTERS = 16 * 1024 * 1024;

/** A test's command. Unlike a daemon, it may end when it likes. */
export class Job {
  /** Fires after each line of output, and at the end. */
  readonly changed = new Pulse();
  readonly output = { stdout: "", stderr: "" };
  readonly #scope: TestScope;
  readonly #name: string;
  readonly #process: OwnedProcess;
  #lines: string[] = [];
  #ending: Ending | undefined;

  constructor(scope: TestScope, name: string, command: string[]) {
    scope.signal.throwIfAborted();
    this.#scope = scope;
    this.#name = name;
    scope.log(`started ${name}`);
    this.#process = startProcess({
      command,
      cwd: scope.scratch,
      env: { LC_ALL: "C" },
      onLine: (line, stream) => this.#record(line, stream),
    });
    scope.teardown.add(name, () => this.#process.stop(0));
    void this.#process.ended.then((ending) => {
      this.#ending = ending;
      scope.log([`${name} ${ending.account}`, ...this.#lines].join("\n  "));
      this.changed.fire();
      scope.activity.fire();
    });
  }

  isRunning(): boolean {
    return this.#ending === undefined;
  }

  async wait({ timeoutMs = WAIT_MS, mayFail }: CommandOptions = {}): Promise<CommandResult> {
    const ending = await this.#scope
      .until({
        what: `${this.#name} to end`,
        timeoutMs,
        wakeOn: [this.changed],
        check: () => this.#ending,
        seen: () => this.describe(),
      })
      .catch(async (error: unknown) => {
        await this.stop();
        throw error;
      });
    if (ending.status === 0 || mayFail) return { status: ending.status, ...this.output };
    throw new CheckFailed("CommandFailed", `${this.#name} ${ending.account}: ${this.describe()}`);
  }

  async stop(): Promise<CommandResult> {
    await this.#process.stop(this.isRunning() ? GRACE_MS : 0);
    return { status: (await this.#process.ended).status, ...this.output };
  }

  /** Waits until `condition` holds, the job has ended or the time is over. */
  async watch(condition: () => boolean, timeoutMs: number): Promise<void> {
    await pulsesUntil(this.changed, () => condition() || !this.isRunning(), timeoutMs);
    this.#scope.signal.throwIfAborted();
  }

  describe(): string {
    const last = this.#lines.slice(-LINES_IN_A_MESSAGE);
    return last.length === 0 ? "it has printed nothing" : `its output ends:\n${last.join("\n")}`;
  }

  #record(line: string, stream: "stdout" | "stderr"): void {
    if (this.output[stream].length < MOST_CHARACTERS) this.output[stream] += `${line}\n`;
    else this.#scope.run.note(`${this.#scope.name}: the ${stream} of ${this.#name} was cut short.`);
    this.#lines = [...this.#lines, line].slice(-LINES_IN_THE_LOG);
    this.changed.fire();
  }
}
