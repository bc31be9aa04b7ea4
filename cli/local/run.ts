// `gsmlab run`: the operator's way to a verdict, with `state_dir` in place of the cluster.
import { setMaxListeners } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { formatProblem } from "../../core/documents/problems.ts";
import { formatSuiteSpec } from "../../core/request/suite-spec.ts";
import { Configuration, type ConfigOptions } from "../configuration.ts";
import { EXIT } from "../exit.ts";
import { stopAsking } from "../session/prompt.ts";
import { findSandbox, requireSandbox } from "../session/sandbox.ts";
import { type Item, readAgenda, type Selection } from "./agenda.ts";
import { Jobs } from "./jobs.ts";
import { Progress, type Finished, type LogLevel } from "./progress.ts";
import { createRunFolder } from "./run-folder.ts";
import { runSuite } from "./run-suite.ts";
import { StateDir } from "./state-dir.ts";
import { withSuitePaths } from "./suite-paths.ts";

export interface RunOptions extends ConfigOptions, Selection {
  readonly logLevel: LogLevel;
  readonly output: string;
  readonly jobs?: number;
  readonly rehearse?: boolean;
}

export async function run(words: readonly string[], options: RunOptions): Promise<number> {
  const given = withSuitePaths(words, options);
  const configuration = new Configuration(given.options);
  const agenda = readAgenda(configuration, given.words, given.options);
  for (const warning of agenda.lab.warnings) console.error(`warning: ${formatProblem(warning)}`);

  const isRehearsal = options.rehearse === true;
  if (isRehearsal) requireSandbox(await findSandbox());
  // An embedded lab or a rehearsal has a network namespace of its own, and so shares nothing.
  const layout = isRehearsal ? undefined : configuration.layout;
  const scratch = layout ? "" : mkdtempSync(join(tmpdir(), "gsmlab-state-"));
  const { jobs: limit = 1 } = options;
  const progress = new Progress(options.logLevel);
  const session = {
    agenda,
    isRehearsal,
    jobs: new Jobs(limit),
    secretsDir: layout?.secretsDir,
    folder: createRunFolder(options.output),
    signal: abortOnSignals(),
  };
  const names = agenda.items.map(formatSuiteSpec);
  const runItem = async (item: Item): Promise<Finished[]> => {
    if (session.signal.aborted) return [];
    const name = formatSuiteSpec(item);
    const state = new StateDir(layout?.stateDir ?? mkdtempSync(join(scratch, "suite")));
    const own = limit > 1 && names.length > 1 ? progress.beside(name, names) : progress.alone(name);
    return [{ name, result: await runSuite({ ...session, state, progress: own }, item) }];
  };
  let finished: Finished[];
  try {
    finished = (await session.jobs.each(agenda.items, runItem)).flat();
  } finally {
    stopAsking();
    if (!layout) rmSync(scratch, { recursive: true, force: true });
  }
  progress.summary(finished, session.folder);
  return session.signal.aborted ? EXIT.interrupted : exitStatus(finished);
}

function abortOnSignals(): AbortSignal {
  const controller = new AbortController();
  setMaxListeners(0, controller.signal);
  for (const name of ["SIGINT", "SIGTERM", "SIGHUP"]) {
    process.on(name, () => {
      // The runner ends with this process, so a second signal is safe too.
      if (controller.signal.aborted) process.exit(EXIT.interrupted);
      controller.abort(new Error(`interrupted by ${name}`));
    });
  }
  return controller.signal;
}

function exitStatus(finished: readonly Finished[]): number {
  const outcomes = new Set(finished.map(({ result }) => result.outcome));
  if (outcomes.has("Failed")) return EXIT.failed;
  return outcomes.has("Errored") || outcomes.has("Cancelled") ? EXIT.couldNotRun : EXIT.passed;
}
