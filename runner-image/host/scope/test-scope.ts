import { setMaxListeners } from "node:events";
import { mkdirSync } from "node:fs";
import type { Socket } from "node:net";
import { join } from "node:path";
import type { Duplex } from "node:stream";
import { cut } from "../../../core/results/fit.ts";
import type { TestResult } from "../../../core/results/run-result.ts";
import type { Outage } from "../../../gsm/rules/rule.ts";
import { Pulse } from "../../../core/waiting/pulse.ts";
import { until, type Wait } from "../../../core/waiting/until.ts";
import { asError, CheckFailed, LabError } from "../errors.ts";
import { Complaints } from "./complaints.ts";
import { Disturbances } from "./disturbances.ts";
import { LogFile } from "./log-file.ts";
import type { RunScope } from "./run-scope.ts";
import { Teardown } from "./teardown.ts";
import type { Way } from "./way.ts";

const LONGEST_PROGRESS = 300;

/** The addresses of a daemon's VTY and CTRL, on the machine where it runs. */
export interface Consoles {
  vty: string;
  ctrl: string;
  /** The way there, if that is another machine. */
  tunnel?: (host: string, port: number) => Duplex;
}

export interface CaptureState {
  /** Of the tcpdump that is writing it. */
  pid?: number | undefined;
  /** Why nothing is. */
  lack?: string;
  /** How it is known to be incomplete. tcpdump tells of drops as it ends, or when it is asked. */
  gap?: string;
  countDrops?(): Promise<void>;
  /** Who has drawn conclusions from it. */
  readBy?: "test" | "checks";
}

/** What everything that one test has set up shares: its folders, its log and its lifetime. */
export class TestScope {
  readonly run: RunScope;
  readonly name: string;
  /** The test's part of the run folder. */
  readonly folder: string;
  /** A private folder that is deleted afterwards, for what must not become an artifact. */
  readonly scratch: string;
  readonly teardown = new Teardown((problem) => this.run.note(`${this.name}: ${problem}`));
  readonly elements: TestResult["elements"] = [];
  readonly phones: NonNullable<TestResult["phones"]> = [];
  /** By IMSI, the MSISDN with which a switch has listed a subscriber. It is empty if it has none. */
  readonly numbers = new Map<string, string>();
  readonly kpis: TestResult["kpis"] = {};
  /** What the runner has found wrong that did not end the test, such as a crash in the teardown. */
  readonly findings: Error[] = [];
  /** Each daemon's program and the port of its VTY, by its name, for whoever attaches. */
  readonly daemons = new Map<string, string>();
  readonly vtyPorts = new Map<string, number>();
  readonly consoles = new Map<string, Consoles>();
  /** Its HLR would admit anyone, so the runner lets only `phones` ask it. */
  screensPhones = false;
  /** It has asked a person something. They see its output from then on, and may take their time. */
  isInteractive = false;
  /** Something has ended the test, though its scope may live on. */
  hasEnded = false;
  /** The test is over, and a person has its network. */
  isHeld = false;
  /** Hears each reason to end first, and may keep the scope alive. */
  withstands: ((reason: Error) => boolean) | undefined;
  readonly capture: CaptureState = {};
  /** What the checks have found, or could not look at, without failing the test. */
  readonly waived: string[] = [];
  /** The log of each daemon's latest start, by its name. */
  readonly logs = new Map<string, readonly string[]>();
  /** When each daemon was down, and while it found its peers again. */
  readonly outages: (Outage & { daemon: string })[] = [];
  readonly disturbances = new Disturbances((line) => this.log(line));
  /** What the Osmocom daemons get from their next start on. */
  readonly daemonEnvironment: Record<string, string> = {};
  /** By a daemon's name, the lines that take the place of its template's. */
  readonly ownConfigs = new Map<string, string[]>();
  /** A relay sees what the runner itself writes to such a socket. */
  tapSocket: ((socket: Socket) => void) | undefined;
  /** The same for whole messages. It gives the function that takes the place of `way.send`. */
  tapWay: ((way: Way) => Way["send"]) | undefined;
  readonly complaints = new Complaints();
  /** Fires after each event that may have changed an answer: a line of a log, a modem's signal. */
  readonly activity = new Pulse();
  /** How often it has fired. */
  events = 0;
  readonly #checks: Promise<void>[] = [];
  readonly #log: LogFile;
  readonly #lifetime = new AbortController();

  constructor(run: RunScope, name: string, scratch: string) {
    this.run = run;
    this.name = name;
    this.folder = join(run.options.outputDir, name);
    this.scratch = scratch;
    mkdirSync(scratch, { recursive: true });
    this.#log = new LogFile(join(this.folder, "test.log"), run.redactor);
    setMaxListeners(0, this.signal);
    this.activity.subscribe(() => this.events++);
  }

  /** Aborts when the test ends, with the error that ended it. */
  get signal(): AbortSignal {
    return this.#lifetime.signal;
  }

  get isCapturing(): boolean {
    return this.capture.pid !== undefined;
  }

  get enforcesChecks(): boolean {
    return this.run.plan.settings.checks.enforce !== false;
  }

  /** Reports a breach, or a check that did not run, and lets the test pass. */
  waive(text: string): void {
    if (!this.waived.includes(text)) this.waived.push(text);
    this.run.note(`${this.name}: ${text}`);
  }

  /** A check cannot run. Unless the suite does without the checks, the test has no verdict. */
  skipCheck(account: string, remedy = ""): void {
    if (!this.enforcesChecks) return this.waive(`${account}.`);
    const error = new LabError(`${account}. ${remedy}"checks: {enforce: false}" does without it.`);
    this.end(error);
    throw error;
  }

  /** Ends the test at once. Only the first reason counts. */
  end(reason: Error): void {
    this.hasEnded = true;
    if (!this.signal.aborted && !this.withstands?.(reason)) this.#lifetime.abort(reason);
    this.activity.fire();
  }

  /** Runs a check beside the test. Its failure ends the test, or fails one that has just ended. */
  check(work: Promise<void>): void {
    const done = work.catch((thrown: unknown) => {
      const error = asError(thrown);
      if (!this.signal.aborted) this.end(error);
      else if (error instanceof CheckFailed) this.findings.push(error);
    });
    this.#checks.push(done);
  }

  async checksDone(): Promise<void> {
    await Promise.all(this.#checks);
  }

  log(line: string): void {
    this.#log.writeStamped(line);
  }

  closeLog(): void {
    this.#log.close();
  }

  /** Logs the message, and shows it to whoever watches the run. */
  progress(text: string): void {
    this.log(text);
    const message = cut(this.run.redactor.redact(text), LONGEST_PROGRESS);
    if (!this.signal.aborted && !this.isHeld)
      this.run.emit({ type: "progress", test: this.name, message });
  }

  until<T>(wait: Wait<T>): Promise<T> {
    return until(wait, this.signal);
  }

  /** Records who has an address, for reading the capture. */
  announce(role: string, address: string): void {
    const known = this.elements.some((other) => other.role === role && other.address === address);
    if (!known) this.elements.push({ role, address });
  }
}
