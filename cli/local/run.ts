// `gsmlab run`: the operator's way to a verdict, with `state_dir` in place of the cluster.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import { inPlainWords } from "../../core/documents/system-errors.ts";
import { formatSuiteSpec } from "../../core/lab/request/suite-spec.ts";
import { selectTests } from "../../core/lab/request/test-selection.ts";
import { describeTotals, worstOutcome } from "../../core/results/totals.ts";
import type { Tooling } from "../../core/builds/trials/tooling.ts";
import { Configuration } from "../configuration.ts";
import { EXIT } from "../exit.ts";
import { type AddJunit, withJunit } from "../junit.ts";
import { stopAsking } from "../runner-process/prompt.ts";
import { type Item, narrowed, openAgenda, requireRunnable, warnOf } from "./agenda.ts";
import { type Asked, sortArguments } from "./arguments.ts";
import { Attendant } from "./attendant.ts";
import { checkBuilds, trialOf } from "./builds.ts";
import { type Origin, rememberFailures, testsToRepeat, withEarlierTools } from "./failed-runs.ts";
import { readRecord } from "./failure-record.ts";
import { planInIdleLab } from "./idle-lab.ts";
import { watchSignals } from "./interruption.ts";
import { Jobs } from "./jobs.ts";
import { junitOf } from "./junit.ts";
import { overrule } from "./overrule.ts";
import { Progress, type Finished, type LogLevel, type Overview } from "./progress.ts";
import { coreFolderFor, createRunFolder, createUnique } from "./run-folder.ts";
import { type Ended, runSuite, type Invocation } from "./run-suite.ts";
import { StateDir } from "./state-dir.ts";
import { describeTooling, readTooling, type ToolingOptions } from "./tooling.ts";
import { type Given, whyUnused, withoutIdleVerdicts, withoutUnserved } from "./unused.ts";

export interface RunOptions extends Asked, ToolingOptions {
  readonly logLevel: LogLevel;
  readonly failed?: boolean;
  readonly junit?: string;
  readonly cores?: string;
  readonly jobs?: number;
  readonly fast?: boolean;
  readonly pauseOnFailure?: boolean;
  readonly hold?: "session";
}

export function run(words: readonly string[], options: RunOptions): Promise<number> {
  const work = options.failed ? runFailed : runOnce;
  return withJunit("run", options.junit, (add) => work(words, options, add));
}

async function runFailed(
  words: readonly string[],
  options: RunOptions,
  add?: AddJunit,
): Promise<number> {
  const statuses: number[] = [];
  for (const earlier of readRecord(options.output)) {
    statuses.push(await runOnce(words, { ...options, earlier }, add));
    if (statuses.includes(EXIT.interrupted)) return EXIT.interrupted;
  }
  return statuses.includes(EXIT.failed) ? EXIT.failed : Math.max(EXIT.passed, ...statuses);
}

async function runOnce(
  words: readonly string[],
  options: RunOptions,
  add?: AddJunit,
): Promise<number> {
  const progress = new Progress(options.logLevel);
  const runs = await LocalRuns.open(words, options, progress);
  const ran = await runs.run();
  const finished = runs.wasInterrupted ? ran : await finalVerdicts(ran, runs);
  const overview = options.all ? await overviewOf(finished, runs.folder, progress) : undefined;
  progress.summary(finished, runs.folder, overview);
  if (add) for (const suite of finished) add(await junitOf(suite));
  if (!options.hold) {
    const hasUsedAll = whyUnused(runs.mustUse, ran) === undefined;
    // Only the findings of an exploration are bound to the fast clock.
    const origin = { ...runs.origin, fast: options.earlier?.lab.fast, hasUsedAll };
    const tests = testsToRepeat(finished, origin.earlier?.tests ?? {});
    await rememberFailures(options.output, tests, origin).catch((error: Error) =>
      console.error(`warning: --failed will not know of this run: ${inPlainWords(error.message)}`),
    );
  }
  if (runs.wasInterrupted) return EXIT.interrupted;
  return exitStatus(finished);
}

async function finalVerdicts(
  ran: readonly Finished[],
  { attendant: { verdict }, mustUse, origin }: LocalRuns,
): Promise<readonly Finished[]> {
  const [held] = ran;
  if (verdict && held?.result.outcome === "Passed") return [await overrule(held, verdict)];
  return withoutIdleVerdicts(origin.network === undefined ? ran : withoutUnserved(ran), mustUse);
}

async function overviewOf(
  finished: readonly Finished[],
  folder: string,
  progress: Progress,
): Promise<Overview> {
  const { writeIndexPage } = await import("../../core/pages/index-page.ts");
  const results = finished.map(({ result }) => result);
  const totals = describeTotals(results, performance.now());
  const page = await writeIndexPage(folder, finished, totals).catch((error: Error) => {
    progress.say(`note: there is no index.html: ${inPlainWords(error.message)}`);
    return undefined;
  });
  return { totals, page };
}

interface Repetition {
  /** Names such as `sms:virtual/deliver.ts`. */
  only?: ReadonlySet<string> | undefined;
  /**
   * All runs that have one get the same MSISDNs, location areas and cell ids. Those with the same
   * also get the same random numbers.
   */
  seed?: number;
  /** For each suite, before its page is written. */
  onEnded?: (suite: Finished) => void;
}

/** The suites of one command, which can be run more than once. */
export class LocalRuns {
  readonly folder: string;
  readonly attendant: Attendant;
  /** What the user has asked for, with the paths of suites resolved. */
  readonly origin: Origin;
  /** What must have a part in the runs, if they are to pass. */
  readonly mustUse: Given;
  readonly #invocation: Omit<Invocation, "state">;
  readonly #numbers: NonNullable<Invocation["sameNumbers"]> = new Map();
  readonly #stateDir: string | undefined;

  private constructor(
    invocation: Omit<Invocation, "state">,
    stateDir: string | undefined,
    origin: Origin,
    mustUse: Given,
  ) {
    this.mustUse = mustUse;
    this.folder = invocation.folder;
    this.attendant = invocation.attendant;
    this.origin = origin;
    this.#invocation = invocation;
    this.#stateDir = stateDir;
  }

  /** Reads and checks all that can be, before anything starts. `beside` lends its folder and jobs. */
  static async open(
    words: readonly string[],
    given: RunOptions,
    progress: Progress,
    beside?: LocalRuns,
  ): Promise<LocalRuns> {
    const { requests, builds, options } = sortArguments(words, given);
    checkBuilds(builds);
    const tooling = await toolingOf(options, progress);
    const cores = options.cores && coreFolderFor(options.cores, options.output);
    const configuration = new Configuration(options);
    // From here on there may be copies of databases, which go when the process exits.
    const interruption = watchSignals();
    const agenda = await openAgenda(configuration, requests, options);
    warnOf(agenda);

    const isRehearsal = options.rehearse === true || agenda.network !== undefined;
    await requireRunnable(agenda, { isRehearsal, fast: options.fast });
    // An embedded lab or a rehearsal has a network namespace of its own, and so shares nothing.
    const { secretsDir, stateDir } = (!isRehearsal && configuration.layout) || {};
    const folder = beside?.folder ?? createRunFolder(options.output);
    const trial = (await trialOf(builds, folder, progress)) ?? agenda.trial;
    const hold = holdOf(options, progress);
    const invocation = {
      agenda: { ...agenda, trial },
      hold,
      attendant: new Attendant(options.output, hold),
      settings: {
        fast: options.fast,
        rehearse: options.rehearse,
        network: agenda.network?.folder,
        tooling,
        coreFolder: cores ? join(cores, basename(folder)) : undefined,
        secretsDir: secretsDir && resolve(secretsDir),
      },
      progress,
      jobs: beside ? beside.#invocation.jobs : new Jobs(options.jobs ?? 1),
      folder,
      ...interruption,
    };
    const mustUse = toBeUsed({ trial, tooling }, builds, options);
    return new LocalRuns(invocation, stateDir, { ...options, builds, tooling }, mustUse);
  }

  get names(): string[] {
    return this.#invocation.agenda.items.map(formatSuiteSpec);
  }

  get trial(): string | undefined {
    return this.#invocation.agenda.trial;
  }

  get wasInterrupted(): boolean {
    return this.#invocation.signal.aborted;
  }

  /** Such as `sms:virtual/deliver.ts`. A suite that cannot run has the one test `*`. */
  get tests(): string[] {
    return this.#invocation.agenda.items.flatMap((item) => this.#testsOf(item));
  }

  /** By test, all that says how it is run with a seed. Those that depend on more are left out. */
  recipes(): Map<string, object> {
    const { agenda, settings } = this.#invocation;
    const isTooled = agenda.network ?? (settings.tooling && describeTooling(settings.tooling));
    const recipes = new Map<string, object>();
    for (const item of isTooled || !this.#isAlone(true) ? [] : agenda.items) {
      const plan = "conflict" in item ? undefined : planInIdleLab(agenda.lab, item);
      const recipe = { plan, templates: agenda.templates, ...settings };
      for (const test of plan ? this.#testsOf(item) : []) recipes.set(test, recipe);
    }
    return recipes;
  }

  #testsOf(item: Item): string[] {
    const files =
      "conflict" in item ? ["*"] : selectTests(item, this.#invocation.agenda.testsOf(item));
    return files.map((file) => `${formatSuiteSpec(item)}/${file}`);
  }

  /** On the fast clock a run shares nothing. So those that are compared all get the same devices. */
  #isAlone(isCompared: boolean): boolean {
    return this.#stateDir === undefined || (isCompared && this.#invocation.settings.fast === true);
  }

  /**
   * Runs them on their own trial, or on this one with the results in a subfolder. Null stands for
   * the installed programs.
   */
  async run(
    trial: string | null | undefined = this.#invocation.agenda.trial,
    subfolder?: string,
    { only, seed, onEnded }: Repetition = {},
  ): Promise<Finished[]> {
    const { jobs, progress, signal } = this.#invocation;
    const agenda = { ...narrowed(this.#invocation.agenda, only), trial: trial ?? undefined };
    const shared = this.#isAlone(seed !== undefined) ? undefined : this.#stateDir;
    const folder = subfolder === undefined ? this.folder : createUnique(this.folder, subfolder);
    const names = agenda.items.map(formatSuiteSpec);
    const reports: Promise<unknown>[] = [];
    const runItem = async (item: Item): Promise<(Ended & { name: string })[]> => {
      if (signal.aborted) return [];
      const name = formatSuiteSpec(item);
      const stateDir = shared ?? mkdtempSync(join(tmpdir(), "gsmlab-state-"));
      const own =
        jobs.limit > 1 && names.length > 1 ? progress.beside(name, names) : progress.alone(name);
      const invocation = {
        ...this.#invocation,
        agenda,
        folder,
        state: new StateDir(stateDir),
        progress: own,
        settings: { ...this.#invocation.settings, seed },
        sameNumbers: seed === undefined ? undefined : this.#numbers,
      };
      try {
        const ended = await runSuite(invocation, item);
        reports.push(ended.report);
        onEnded?.({ name, ...ended, report: undefined });
        return [{ name, ...ended }];
      } finally {
        if (shared === undefined) rmSync(stateDir, { recursive: true, force: true });
      }
    };
    try {
      const all = (await jobs.each(agenda.items, runItem).finally(stopAsking)).flat();
      return await Promise.all(all.map(async (each) => ({ ...each, report: await each.report })));
    } finally {
      // A suite that throws must not cost the others their pages.
      await Promise.all(reports);
    }
  }
}

async function toolingOf(options: RunOptions, progress: Progress): Promise<Tooling> {
  if (!options.earlier) return readTooling(options);
  const tooling = await withEarlierTools(options.earlier, readTooling(options));
  if (describeTooling(tooling)) progress.say(`With ${describeTooling(tooling)}`);
  return tooling;
}

/** The failed tests alone need not use all that their whole command did. */
function toBeUsed(given: Given, builds: readonly string[], options: RunOptions): Given {
  if (!options.earlier?.hasUsedAll) return given;
  const trial = builds === options.earlier.builds ? undefined : given.trial;
  return { trial, tooling: readTooling(options) };
}

function holdOf({ hold, pauseOnFailure }: RunOptions, progress: Progress): Invocation["hold"] {
  if (hold ?? !pauseOnFailure) return hold;
  if (process.stdin.isTTY && process.stdout.isTTY) return "failure";
  progress.say("note: there is no terminal, so a failure will not pause");
  return undefined;
}

function exitStatus(finished: readonly Finished[]): number {
  const outcome = worstOutcome(finished.map(({ result }) => result));
  if (outcome === "Passed") return EXIT.passed;
  return outcome === "Failed" ? EXIT.failed : EXIT.couldNotRun;
}
