// Runs generated tests on the virtual lab with the fast clock, and keeps only what they have shown.
import { readFile, rm } from "node:fs/promises";
import { join } from "node:path";
import type { LabConfig } from "../../core/lab/config/lab-config.ts";
import { type Request, resolveRequest } from "../../core/lab/request/request.ts";
import type { RunPlan } from "../../core/planning/run-plan/format.ts";
import type { RunResult } from "../../core/results/run-result.ts";
import { Configuration } from "../configuration.ts";
import { UserError } from "../exit.ts";
import { planInIdleLab } from "../local/idle-lab.ts";
import type { OwnNetwork } from "../network/own-network.ts";
import { executePlan } from "../runner-process/execute-plan.ts";
import type { RunSettings } from "../runner-process/settings.ts";
import { type Observation, observationOf } from "./observation.ts";
import { cellsOn } from "./on-folder.ts";
import { type Probe, testSource } from "./probe.ts";
import { commonFiles, type Files, type SuiteName, suiteOf } from "./suite.ts";

export type Side = "build" | "reference";

export interface BenchOptions {
  /** Without a trial, a side has the installed daemons. */
  trials: Record<Side, string | undefined>;
  /** The user's modules of procedures. */
  own: readonly string[];
  settings: RunSettings;
  network?: OwnNetwork | undefined;
  /** Each processor has a job. */
  isCrowded: boolean;
  /** Each run has a folder there while it lasts. */
  folder: string;
  /** Runs them in a cluster. */
  submitter?: { run(launch: Launch): Promise<Ran> } | undefined;
}

export interface Launch {
  suite: SuiteName;
  files: Files;
  trial: string | undefined;
  signal: AbortSignal;
}

export interface Ran {
  result: RunResult;
  /** Each test's own, by its name. */
  logs: ReadonlyMap<string, string>;
}

export class Bench {
  /** The programs that have run for the build. */
  readonly programs: RunResult["programs"] = [];
  runs = 0;
  readonly #options: BenchOptions;
  readonly #lab: LabConfig = new Configuration({ virtual: true }).readLabConfig();
  #launches = 0;

  constructor(options: BenchOptions) {
    this.#options = options;
  }

  /** With `--network`: how many cells a test can have. */
  get ownCells(): number | undefined {
    return this.#options.network && cellsOn(this.#options.network);
  }

  #planOf(request: Request): RunPlan | undefined {
    const { network } = this.#options;
    const admitted = network?.admit(request) ?? request;
    if (typeof admitted === "string") throw new UserError(admitted);
    const plan = planInIdleLab(this.#lab, admitted);
    return plan && (network?.complete(plan) ?? plan);
  }

  /** An observation for each test, in their order. It throws the signal's reason. */
  async observe(
    side: Side,
    tests: readonly (readonly Probe[])[],
    signal: AbortSignal,
  ): Promise<Observation[]> {
    const found = new Map<number, Observation>();
    // A test that meets a limit of the lab ends its suite.
    while (found.size < tests.length) {
      const open = [...tests.entries()].filter(([index]) => !found.has(index));
      const suite = suiteOf(open[0]?.[1] ?? []);
      const own = open.filter(([, probes]) => suiteOf(probes) === suite);
      const sources = own.map(([, probes]) => testSource(probes));
      const seen = await this.run(side, suite, sources, signal);
      for (const [place, each] of seen.entries()) found.set(own[place]?.[0] ?? 0, each);
    }
    return tests.flatMap((_, index) => found.get(index) ?? []);
  }

  /** Those that have run, which is at least the first. */
  async run(
    side: Side,
    suite: SuiteName,
    sources: readonly string[],
    signal: AbortSignal,
  ): Promise<Observation[]> {
    signal.throwIfAborted();
    const { trials, own, submitter } = this.#options;
    const files = commonFiles(suite, own, this.ownCells);
    for (const [index, source] of sources.entries())
      files.set(`t${String(index).padStart(4, "0")}.ts`, Buffer.from(source));
    const launch = { suite, files, trial: trials[side], signal };
    const { result, logs } = await (submitter?.run(launch) ?? this.#runHere(side, launch));
    signal.throwIfAborted();
    const ran = result.tests.filter(({ failure }) => failure?.type !== "NotRun");
    if (ran.length === 0) throw new UserError(result.message);
    this.runs += ran.length;
    if (side === "build")
      this.programs.push(
        ...result.programs.filter(({ name }) => !this.programs.some((each) => each.name === name)),
      );
    return ran.map((test) => observationOf(test, logs.get(test.name) ?? ""));
  }

  async #runHere(side: Side, { suite, files, trial, signal }: Launch): Promise<Ran> {
    const { settings, folder, isCrowded } = this.#options;
    const library = {
      suites: new Map([[suite, () => ({ location: suite, files })]]),
      scenarios: new Map(),
    };
    const plan = this.#planOf(resolveRequest(library, { suite, scenarios: [] }));
    if (!plan) throw new UserError("the virtual lab has too few devices");
    const outputDir = join(folder, `${side}-${++this.#launches}`);
    try {
      const options = {
        outputDir,
        signal,
        hurry: signal,
        settings,
        isCrowded,
        onEvent: () => undefined,
      };
      const result = await executePlan({ ...plan, trial }, options);
      const logOf = async ({ name }: { name: string }): Promise<[string, string]> => [
        name,
        await readFile(join(outputDir, name, "test.log"), "utf8").catch(() => ""),
      ];
      return { result, logs: new Map(await Promise.all(result.tests.map(logOf))) };
    } finally {
      await rm(outputDir, { recursive: true, force: true, maxRetries: 3 });
    }
  }
}
