// `gsmlab run`: the operator's way to a verdict, with `state_dir` in place of the cluster.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { formatProblem } from "../../core/documents/problems.ts";
import { inPlainWords } from "../../core/documents/system-errors.ts";
import { formatSuiteSpec } from "../../core/request/suite-spec.ts";
import { describeTotals, worstOutcome } from "../../core/results/totals.ts";
import { Configuration, type ConfigOptions } from "../configuration.ts";
import { EXIT, UserError } from "../exit.ts";
import { stopAsking } from "../session/prompt.ts";
import { findSandbox, requireSandbox, whyNotFast } from "../session/sandbox.ts";
import { type Agenda, type Item, readAgenda, type Selection } from "./agenda.ts";
import { planInIdleLab } from "./idle-lab.ts";
import { watchSignals } from "./interruption.ts";
import { Jobs } from "./jobs.ts";
import { Progress, type Finished, type LogLevel, type Overview } from "./progress.ts";
import { createRunFolder, createUnique } from "./run-folder.ts";
import { runSuite, type Session } from "./run-suite.ts";
import { StateDir } from "./state-dir.ts";
import { withSuitePaths } from "./suite-paths.ts";

export interface RunOptions extends ConfigOptions, Selection {
  readonly logLevel: LogLevel;
  readonly output: string;
  readonly jobs?: number;
  readonly rehearse?: boolean;
  readonly fast?: boolean;
}

export async function run(words: readonly string[], options: RunOptions): Promise<number> {
  const progress = new Progress(options.logLevel);
  const runs = await LocalRuns.open(words, options, progress);
  const finished = await runs.run();
  const overview = options.all ? await overviewOf(finished, runs.folder, progress) : undefined;
  progress.summary(finished, runs.folder, overview);
  return runs.wasInterrupted ? EXIT.interrupted : exitStatus(finished);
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

/** The suites of one command, which can be run more than once. */
export class LocalRuns {
  readonly folder: string;
  readonly #session: Omit<Session, "state">;
  readonly #stateDir: string | undefined;

  private constructor(session: Omit<Session, "state">, stateDir: string | undefined) {
    this.folder = session.folder;
    this.#session = session;
    this.#stateDir = stateDir;
  }

  /** Reads and checks all that can be, before anything starts. */
  static async open(
    words: readonly string[],
    options: RunOptions,
    progress: Progress,
  ): Promise<LocalRuns> {
    const given = withSuitePaths(words, options);
    const configuration = new Configuration(given.options);
    const agenda = readAgenda(configuration, given.words, given.options);
    for (const warning of agenda.lab.warnings) console.error(`warning: ${formatProblem(warning)}`);

    const isRehearsal = options.rehearse === true;
    if (isRehearsal) requireSandbox(await findSandbox());
    if (options.fast && !isRehearsal) requireVirtual(agenda);
    // An embedded lab or a rehearsal has a network namespace of its own, and so shares nothing.
    const layout = isRehearsal ? undefined : configuration.layout;
    const session = {
      agenda,
      isRehearsal,
      isFast: options.fast === true,
      progress,
      jobs: new Jobs(options.jobs ?? 1),
      secretsDir: layout?.secretsDir,
      folder: createRunFolder(options.output),
      ...watchSignals(),
    };
    return new LocalRuns(session, layout?.stateDir);
  }

  get wasInterrupted(): boolean {
    return this.#session.signal.aborted;
  }

  /** Runs them on their own trial, or on this one with the results in a subfolder. */
  async run(trial = this.#session.agenda.trial, subfolder?: string): Promise<Finished[]> {
    const { jobs, progress, signal } = this.#session;
    const agenda = { ...this.#session.agenda, trial };
    const folder = subfolder === undefined ? this.folder : createUnique(this.folder, subfolder);
    const names = agenda.items.map(formatSuiteSpec);
    const runItem = async (item: Item): Promise<Finished[]> => {
      if (signal.aborted) return [];
      const name = formatSuiteSpec(item);
      const stateDir = this.#stateDir ?? mkdtempSync(join(tmpdir(), "gsmlab-state-"));
      const own =
        jobs.limit > 1 && names.length > 1 ? progress.beside(name, names) : progress.alone(name);
      const session = {
        ...this.#session,
        agenda,
        folder,
        state: new StateDir(stateDir),
        progress: own,
      };
      try {
        return [{ name, ...(await runSuite(session, item)) }];
      } finally {
        if (this.#stateDir === undefined) rmSync(stateDir, { recursive: true, force: true });
      }
    };
    return (await jobs.each(agenda.items, runItem).finally(stopAsking)).flat();
  }
}

/** Nobody should queue for devices only to be refused. */
function requireVirtual({ lab, items }: Agenda): void {
  for (const item of items) {
    const plan = "conflict" in item ? undefined : planInIdleLab(lab, item);
    const problem = plan && whyNotFast(plan);
    if (problem) throw new UserError(problem);
  }
}

function exitStatus(finished: readonly Finished[]): number {
  const outcome = worstOutcome(finished.map(({ result }) => result));
  if (outcome === "Passed") return EXIT.passed;
  return outcome === "Failed" ? EXIT.failed : EXIT.couldNotRun;
}
