import { mkdirSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import type { ProgramOptions, WaitOptions } from "../../api/index.ts";
import { findOnPath } from "../../host/builds/programs.ts";
import { LabError, UsageError } from "../../host/errors.ts";
import { Daemon } from "../../host/process/daemon.ts";
import { standInEnvironment } from "../../host/process/sctp.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";
import { DaemonLog } from "../osmocom/daemon-log.ts";
import { START_MS } from "../osmocom/element.ts";

/** A user's own program, supervised as a daemon is. */
export class Program extends DaemonLog {
  readonly #options: ProgramOptions;
  #daemon: Daemon | undefined;
  #keptAlive = false;

  constructor(scope: TestScope, options: ProgramOptions) {
    super(scope, options.name);
    if (scope.daemons.has(options.name))
      throw new UsageError(`The test has a program named ${options.name} already`);
    scope.daemons.set(options.name, options.name);
    this.#options = options;
    // It may read and run them by their paths in the suite.
    for (const [file, content] of Object.entries(scope.run.plan.suite.files)) {
      const path = join(scope.scratch, options.name, file);
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, Buffer.from(content, "base64"), { mode: 0o755 });
    }
  }

  async start({ timeoutMs = START_MS }: WaitOptions = {}): Promise<void> {
    const { scope, name } = this;
    if (this.isRunning()) throw new UsageError(`${name} has been started already`);
    const {
      command: [first = "", ...args],
      env,
      ready,
    } = this.#options;
    const mark = this.logMark();
    const daemon = new Daemon(scope, {
      name,
      program: { name, path: this.#locate(first), version: "unknown", env: {} },
      args,
      // Python would hold its output back, since that goes to no terminal.
      env: { PYTHONUNBUFFERED: "1", ...standInEnvironment(scope), ...env },
      isKeptAlive: () => this.#keptAlive,
    });
    this.#daemon = daemon;
    daemon.logged.subscribe(() => {
      this.lines.push(daemon.lines.at(-1) ?? "");
      this.logged.fire();
    });
    if (ready !== undefined) await this.waitForLog(ready, { mark, timeoutMs });
  }

  async stop(): Promise<void> {
    await this.#daemon?.stop();
  }

  keepAlive(on = true): void {
    this.#keptAlive = on;
  }

  isRunning(): boolean {
    return this.#daemon?.running === true;
  }

  pid(): number | undefined {
    return this.#daemon?.pid;
  }

  #locate(program: string): string {
    const isRelative = program !== basename(program) && !program.startsWith("/");
    const own = isRelative && program.replace(/^\.\//, "") in this.scope.run.plan.suite.files;
    if (isRelative && !own)
      throw new UsageError(`${this.name} cannot start: the suite has no file ${program}`);
    const path = own ? program : findOnPath(program);
    if (!path)
      throw new LabError(`${this.name} cannot start: the runner has no program ${program}`);
    return path;
  }
}
