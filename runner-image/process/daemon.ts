import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Pulse } from "../../core/waiting/pulse.ts";
import type { Program } from "../builds/programs.ts";
import { DaemonDied, LabError } from "../errors.ts";
import { LogFile } from "../scope/log-file.ts";
import type { TestScope } from "../scope/test-scope.ts";
import { type OwnedProcess, startProcess } from "./owned-process.ts";

const DEFAULT_GRACE_MS = 1000;
const LINES_IN_A_MESSAGE = 10;
/** A daemon that aborts lists its memory, after the lines that say why. */
const NOISE = /^\s*$|talloc report|contains +\d+ bytes in/;
/** Something else on the host has the port, such as the system's own copy of the daemon. */
const PORT_TAKEN = "Address already in use";

export interface DaemonSpec {
  /** Names its folder and appears in messages, such as `osmo-msc_10.42.42.3`. */
  name: string;
  program: Program;
  args: string[];
  /** What runs here in its stead, if the program runs on another machine. */
  command?: string[];
  env?: Record<string, string>;
  /** How long it gets between SIGTERM and SIGKILL. */
  stopGraceMs?: number | undefined;
  /** It drives a transmitter, so it is stopped before all else. */
  radio?: boolean;
  /** The error with which its death ends the test; by default a `DaemonDied`. */
  onDeath?(account: string, status: number | undefined): Error;
}

/** Renders `templates/<program>.cfg.njk` into the daemon's folder, and returns the file's path. */
export function writeConfig(
  scope: TestScope,
  daemon: { name: string; program: Pick<Program, "name" | "version"> },
  values: object,
): string {
  const { name, version } = daemon.program;
  const text = scope.run.templates.render(`${name}.cfg.njk`, version, values);
  const folder = join(scope.folder, daemon.name);
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, `${name}.cfg`), scope.run.redactor.redact(text));
  return join(folder, `${name}.cfg`);
}

/** A supervised process. If it ends without being asked to, so does the test. */
export class Daemon {
  /** Fires after each line of output. */
  readonly logged = new Pulse();
  readonly lines: string[] = [];
  running = true;
  readonly #process: OwnedProcess;
  readonly #graceMs: number;

  constructor(scope: TestScope, spec: DaemonSpec) {
    scope.signal.throwIfAborted();
    const { name, program } = spec;
    const log = new LogFile(join(scope.folder, name, `${program.name}.log`), scope.run.redactor);
    // Databases and core dumps hold keys, so a daemon works outside the run folder.
    const cwd = join(scope.scratch, name);
    mkdirSync(cwd, { recursive: true });
    this.#graceMs = spec.stopGraceMs ?? DEFAULT_GRACE_MS;
    this.#process = startProcess({
      command: spec.command ?? [program.path, ...spec.args],
      env: { ...program.env, ...spec.env },
      cwd,
      onLine: (line) => {
        this.lines.push(log.write(line));
        this.logged.fire();
      },
    });
    scope.log(`started ${name}: ${[program.path, ...spec.args].join(" ")}`);
    scope.run.programs.record(program);
    scope.teardown.add(name, () => this.stop(), { radio: spec.radio ?? false });
    void this.#process.ended.then(({ account, status }) => {
      log.close();
      if (!this.running) return;
      this.running = false;
      const message = `${name} ${account}. ${this.describeLog()}`;
      if (message.includes(PORT_TAKEN)) return scope.end(new LabError(message));
      scope.end(spec.onDeath?.(message, status) ?? new DaemonDied(message));
    });
  }

  get pid(): number | undefined {
    return this.running ? this.#process.pid : undefined;
  }

  describeLog(): string {
    const last = this.lines.filter((line) => !NOISE.test(line)).slice(-LINES_IN_A_MESSAGE);
    return last.length === 0 ? "Its log is empty." : `Its log ends:\n${last.join("\n")}`;
  }

  async stop(): Promise<void> {
    this.running = false;
    await this.#process.stop(this.#graceMs);
  }
}
