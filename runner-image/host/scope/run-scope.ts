import { randomBytes } from "node:crypto";
import { join } from "node:path";
import { cut } from "../../../core/results/fit.ts";
import type { NetworkFolder } from "../../../core/network-folder/network-folder.ts";
import type { RunEvent } from "../../../core/results/run-result.ts";
import type { RunPlan } from "../../../core/planning/run-plan/format.ts";
import type { Tooling } from "../../../core/builds/trials/tooling.ts";
import { Programs } from "../builds/programs.ts";
import { Templates } from "../builds/templates.ts";
import type { Trial } from "../builds/trial.ts";
import { Counters } from "./counters.ts";
import { LogFile } from "./log-file.ts";
import type { ModemNodes } from "./modem-node.ts";
import { Redactor } from "./secrets.ts";

const MAX_NOTES = 200;
const LONGEST_NOTE = 2000;

/** How people can reach the run. */
export interface Attendance {
  /** The path at which the runner listens. */
  socket: string;
  /** Called when a hold begins, and resolves when it is to end. `over` aborts if it has already. */
  attend: (over: AbortSignal) => Promise<void>;
}

export interface RunOptions {
  outputDir: string;
  /** Aborting it stops the radios, and ends the run as Cancelled. */
  signal: AbortSignal;
  onEvent(event: RunEvent): void;
  /** Called before each test but the first, when the run folder has all that the earlier left. */
  onCheckpoint?: (() => Promise<void>) | undefined;
  /** The bus that has ofono; by default the system bus. A promise lets it start meanwhile. */
  dbusAddress?: string | Promise<string> | undefined;
  /** By name: the other nodes that have modems of the run. */
  modemNodes?: ModemNodes | undefined;
  /** The library that the daemons fall back on if the kernel has no SCTP. */
  sctpStandIn?: string | undefined;
  /** The library that keeps osmo-bts-trx alive through stalls, on the software transceiver. */
  clockClamp?: string | undefined;
  /** The library that guards a daemon's consoles, and writes its backtrace when it crashes. */
  crashTracer?: string | undefined;
  /** The daemons run on its files, and not on templates. */
  network?: NetworkFolder | undefined;
  /** The library that keeps those daemons from this host's files. */
  confinement?: string | undefined;
  /** Runs of one trial unpack it there, once. */
  trialFolder?: string | undefined;
  /** Where the cores of crashes are kept. They hold keys, so it is outside the run folder. */
  coreFolder?: string | undefined;
  /** Each test gets the same numbers, whichever tests came before it. */
  repeatsNumbers?: boolean | undefined;
  /** The daemons' random numbers follow from it, where no radio can hear them. */
  seed?: number | undefined;
  tooling?: Tooling | undefined;
  attendance?: Attendance | undefined;
  secretsDir?: string | undefined;
  /** Puts a test's question to the person who started the run, if there is one. */
  prompt?: ((question: string) => Promise<string>) | undefined;
}

/** What all tests of a run share. */
export class RunScope {
  readonly plan: RunPlan;
  readonly options: RunOptions;
  readonly redactor = new Redactor();
  readonly log: LogFile;
  readonly counters: Counters;
  readonly templates: Templates;
  readonly programs = new Programs();
  trial: Trial | undefined;
  readonly notes = new Set<string>();
  /** Each modem's Ki, by its id. */
  readonly keys = new Map<string, string | undefined>();
  /** Of every daemon's VTY. */
  readonly consolePassword = randomBytes(16).toString("hex");
  readonly #noted = new Set<string>();

  constructor(plan: RunPlan, options: RunOptions) {
    this.plan = plan;
    this.options = options;
    this.redactor.add(this.consolePassword);
    this.log = new LogFile(join(options.outputDir, "run.log"), this.redactor);
    this.counters = new Counters(plan.counters);
    this.templates = new Templates(plan.templates);
  }

  /** Adds a remark to the report, once. */
  note(text: string): void {
    const whole = this.redactor.redact(text);
    if (this.#noted.has(whole)) return;
    this.#noted.add(whole);
    this.log.writeStamped(`note: ${whole}`);
    const message =
      this.#noted.size > MAX_NOTES
        ? "Further notes are in run.log."
        : cut(whole, LONGEST_NOTE, "run.log");
    if (this.notes.has(message)) return;
    this.notes.add(message);
    this.emit({ type: "note", message });
  }

  emit(event: RunEvent): void {
    try {
      this.options.onEvent(event);
    } catch (error) {
      this.log.writeStamped(`could not report an event: ${String(error)}`);
    }
  }
}
