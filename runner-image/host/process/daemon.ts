import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { variablesOf, wrapperOf } from "../../../core/builds/trials/tooling.ts";
import { nextPulse, Pulse } from "../../../core/waiting/pulse.ts";
import type { Program } from "../builds/programs.ts";
import { DaemonDied, LabError, UsageError } from "../errors.ts";
import { LogFile } from "../scope/log-file.ts";
import { HAS_OWN_NETWORK } from "../scope/own-network.ts";
import type { TestScope } from "../scope/test-scope.ts";
import { guardingConsoles } from "./console-guard.ts";
import { describeCrash, watchingForCrash } from "./crash.ts";
import { crashSignal, isErrorExit, reviewSanitizers } from "./ending.ts";
import { crashCause, describeLog } from "./last-words.ts";
import {
  type Ending,
  type Hurry,
  type OwnedProcess,
  startProcess,
} from "../../../core/process/owned-process.ts";
import { mergeEnvironments } from "./preload.ts";
import { keepToolOutput } from "./tool-output.ts";

/** A build with sanitizers looks for leaks as it exits, which takes a while. */
const DEFAULT_GRACE_MS = 5000;
const WRAPPED_GRACE_MS = 30_000;
/** osmo-bts first ramps its power down. */
export const SIGNAL_MS = 15_000;
const RESTART_PAUSE_MS = 500;
/** Before its end and after its new start, a daemon may leave messages unanswered. */
const STOPPING_S = 5;
const RETURNING_S = 10;
/** A remote BTS tells of its death only when its firmware has been reloaded. */
const OTHER_DEATH_MS = 10_000;
/** Something else on the host has the port, such as the system's own copy of the daemon. */
const PORT_TAKEN = "Address already in use";

export interface DaemonSpec extends Hurry {
  /** Names its folder and appears in messages, such as `osmo-msc_10.42.42.3`. */
  name: string;
  /** What the rules know it by. */
  party?: string;
  program: Program;
  args: string[];
  /** What runs here in its stead, if the program runs on another machine. */
  command?: string[];
  env?: Record<string, string>;
  netAdmin?: boolean | undefined;
  /** How long it gets between SIGTERM and SIGKILL. */
  stopGraceMs?: number | undefined;
  /** Whether an exit, at that moment, is followed by a new start and not by the test's end. */
  isKeptAlive?(): boolean;
  /** What such a new start waits for. */
  beforeReturn?(): Promise<void>;
  /** It belongs to a BTS, which stops it in its turn. */
  radio?: boolean;
  /** It exits with 0 when another daemon ends, whose death is then the better explanation. */
  endsWithAnother?: boolean;
  /** The error with which its death ends the test; by default a `DaemonDied`. */
  onDeath?(account: string, status: number | undefined): Error;
}

/** A supervised process. If it ends without being asked to, so does the test. */
export class Daemon {
  /** Fires after each line of output. */
  readonly logged = new Pulse();
  /** Fires when a daemon that is kept alive has exited, and is about to start again. */
  readonly exited = new Pulse();
  readonly lines: string[] = [];
  running = true;
  /** The developer's command that it runs under, and that may make it far slower. */
  readonly wrapper: string | undefined;
  /** Databases and core dumps hold keys, so it works outside the run folder. */
  readonly #folder: string;
  readonly #scope: TestScope;
  readonly #spec: DaemonSpec;
  #process: OwnedProcess;
  #restart: NodeJS.Timeout | undefined;
  #isBouncing = false;
  /** What the test has just sent it. */
  #signalled: NodeJS.Signals | undefined;
  /** Where the log of its latest start begins. */
  #firstLine = 0;

  constructor(scope: TestScope, spec: DaemonSpec) {
    scope.signal.throwIfAborted();
    this.#scope = scope;
    this.#spec = spec;
    this.#folder = join(scope.scratch, spec.name);
    this.wrapper = wrapperOf(scope.run.options.tooling, spec.program.name);
    if (this.wrapper !== undefined) {
      const outcome = spec.command ? "runs on another machine, and so not" : "ran";
      scope.run.note(`${spec.program.name} ${outcome} under ${this.wrapper}`);
    }
    this.#process = this.#spawn();
    scope.daemons.set(spec.name, spec.program.name);
    scope.logs.set(spec.name, this.lines);
    if (this.#isTooled) scope.teardown.add(`the files of ${spec.name}`, () => this.#keepFiles());
    scope.run.programs.record(spec.program);
    if (!spec.radio) scope.teardown.add(spec.name, () => this.stop());
  }

  get pid(): number | undefined {
    return this.running ? this.#process.pid : undefined;
  }

  describeLog(): string {
    return describeLog(this.lines);
  }

  /** Has it exit and come back, as one does that is kept alive. */
  bounce(): void {
    if (!this.running || this.#restart || this.#isBouncing) return;
    this.#isBouncing = true;
    void this.#process.stop(DEFAULT_GRACE_MS);
  }

  /** Gives the account of its end, if that follows. It then comes back. */
  async signal(name: NodeJS.Signals): Promise<string | undefined> {
    const { pid, ended } = this.#process;
    if (!this.running || this.#restart || pid === undefined || this.#spec.command)
      throw new UsageError(`${this.#spec.name} is not running on this machine`);
    this.#signalled = name;
    process.kill(pid, name);
    const over = new AbortController();
    const waited = nextPulse([], { timeoutMs: SIGNAL_MS, signal: over.signal });
    const ending = await Promise.race([ended, waited]);
    over.abort();
    this.#signalled = undefined;
    return ending?.account;
  }

  async stop(): Promise<void> {
    const { stopGraceMs = DEFAULT_GRACE_MS } = this.#spec;
    const graceMs = this.wrapper === undefined ? stopGraceMs : WRAPPED_GRACE_MS;
    clearTimeout(this.#restart);
    const wasRunning = this.running;
    this.running = false;
    await (wasRunning ? this.#process.stop(graceMs, this.#spec) : this.#process.ended);
  }

  get #isTooled(): boolean {
    const given = variablesOf(this.#scope.run.options.tooling, this.#spec.program.name);
    return this.wrapper !== undefined || Object.keys(given).length > 0;
  }

  async #keepFiles(): Promise<void> {
    await this.#process.ended;
    await keepToolOutput(this.#scope, this.#spec.name);
  }

  #spawn(): OwnedProcess {
    const scope = this.#scope;
    const { name, program, args } = this.#spec;
    const log = new LogFile(join(scope.folder, name, `${program.name}.log`), scope.run.redactor);
    const cwd = this.#folder;
    mkdirSync(cwd, { recursive: true });
    this.#restart = undefined;
    this.#isBouncing = false;
    this.#firstLine = this.lines.length;
    const process = startProcess({
      ...this.#invocation(),
      cwd,
      netAdmin: this.#spec.netAdmin,
      onLine: (line) => {
        this.lines.push(log.write(stripVTControlCharacters(line)));
        scope.complaints.hear(name, this.lines.at(-1) ?? "");
        this.logged.fire();
        scope.activity.fire();
      },
    });
    for (const outage of scope.outages.filter(({ daemon }) => daemon === name))
      outage.until = Math.min(outage.until, Date.now() / 1000 + RETURNING_S);
    scope.log(`started ${name}: ${[program.path, ...args].join(" ")}`);
    void process.ended.then((ending) => {
      log.close();
      const from = Date.now() / 1000 - STOPPING_S;
      scope.outages.push({ daemon: name, party: this.#spec.party ?? "", from, until: Infinity });
      scope.log(`${name} ${ending.account}`);
      const review = reviewSanitizers(scope, name, this.lines.slice(this.#firstLine));
      if (this.running && !scope.signal.aborted) this.#died(ending, review.failures);
      else this.#stopped(ending, review);
    });
    return process;
  }

  #invocation(): { command: string[]; env: Record<string, string> } {
    const { program, args, command, env } = this.#spec;
    if (command) return { command, env: { ...program.env, ...env } };
    const wrapper =
      this.wrapper === undefined ? [] : ["sh", "-c", `exec ${this.wrapper} "$@"`, "sh"];
    const given = variablesOf(this.#scope.run.options.tooling, program.name);
    const tracing = watchingForCrash(this.#scope, this.#folder);
    const asked = this.#spec.party === undefined ? {} : this.#scope.daemonEnvironment;
    const guard = guardingConsoles(this.#scope.run);
    return {
      command: [...wrapper, program.path, ...args],
      // A relay's tap must come before the stand-in for SCTP.
      env: mergeEnvironments(program.env, tracing, env, guard, asked, this.#seeding(), given),
    };
  }

  /** For `same-random.c`. A daemon that starts again must not repeat itself. */
  #seeding(): Record<string, string> {
    const { run, name: test, outages } = this.#scope;
    if (run.options.seed === undefined || !HAS_OWN_NETWORK) return {};
    const starts = outages.filter(({ daemon }) => daemon === this.#spec.name).length;
    return { GSMLAB_SEED: [run.options.seed, test, this.#spec.name, starts].join() };
  }

  #died(ending: Ending, [report, ...others]: Error[]): void {
    const { name } = this.#spec;
    this.#scope.findings.push(...others);
    const message = `${name} ${ending.account}${report ? `. ${report.message}` : this.#explain(ending)}`;
    const mayEnd = this.#isBouncing || this.#signalled || this.#spec.isKeptAlive?.();
    if (
      mayEnd &&
      !report &&
      [undefined, this.#signalled].some((own) => own === crashSignal(ending))
    ) {
      this.#restart = setTimeout(() => this.#scope.check(this.#return()), RESTART_PAUSE_MS);
      this.exited.fire();
      return;
    }
    this.running = false;
    // In a network of its own, only its file can have caused that.
    const isOnItsFile = this.#scope.run.options.network !== undefined;
    if (message.includes(PORT_TAKEN) && !isOnItsFile) return this.#scope.end(new LabError(message));
    const error = this.#spec.onDeath?.(message, ending.status) ?? new DaemonDied(message);
    if (this.#spec.endsWithAnother && ending.status === 0) this.#blameUnlessAnother(error);
    else this.#scope.end(error);
  }

  async #return(): Promise<void> {
    await this.#spec.beforeReturn?.();
    if (this.running && !this.#scope.signal.aborted) this.#process = this.#spawn();
  }

  /** Follows the account of its end. A crash's cause is on the first line, which a verdict quotes. */
  #explain(ending: Ending): string {
    const cause = crashSignal(ending) && crashCause(this.lines.slice(this.#firstLine));
    const remains = describeCrash(this.#scope, this.#spec.name, this.#folder);
    return [`${cause ? `: ${cause}` : ""}. ${describeLog(this.lines, cause)}`, ...remains].join(
      "\n",
    );
  }

  #blameUnlessAnother(error: Error): void {
    const scope = this.#scope;
    // As a finding it still fails a test that ends meanwhile.
    scope.findings.push(error);
    const end = (): void => {
      if (scope.signal.aborted) return;
      scope.findings.splice(scope.findings.indexOf(error), 1);
      scope.end(error);
    };
    setTimeout(end, OTHER_DEATH_MS).unref();
  }

  #stopped(ending: Ending, { failures, reported }: ReturnType<typeof reviewSanitizers>): void {
    const { name, radio } = this.#spec;
    // A radio's program tells by its status why it has stopped, such as that its BSC has gone.
    const hasFailed = isErrorExit(ending) && !reported && !radio && !this.running;
    const crash = crashSignal(ending);
    const account = crash ? `crashed with ${crash}` : ending.account;
    this.running = false;
    this.#scope.findings.push(...failures);
    if (crash ?? hasFailed) {
      this.#scope.findings.push(
        new DaemonDied(`${name} ${account} while stopping${this.#explain(ending)}`),
      );
    }
  }
}
