// `gsmlab run`: the operator's way to a verdict, with `state_dir` in place of the cluster.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { formatProblem } from "../../core/documents/problems.ts";
import { formatSuiteSpec } from "../../core/request/suite-spec.ts";
import { Configuration, type ConfigOptions } from "../configuration.ts";
import { EXIT } from "../exit.ts";
import { stopAsking } from "../session/prompt.ts";
import { findSandbox, requireSandbox } from "../session/sandbox.ts";
import { readAgenda, type Selection } from "./agenda.ts";
import { Progress, type Finished, type LogLevel } from "./progress.ts";
import { createRunFolder } from "./run-folder.ts";
import { runSuite } from "./run-suite.ts";
import { StateDir } from "./state-dir.ts";
import { withSuitePaths } from "./suite-paths.ts";

export interface RunOptions extends ConfigOptions, Selection {
  readonly logLevel: LogLevel;
  readonly output: string;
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
  const stateDir = layout?.stateDir ?? mkdtempSync(join(tmpdir(), "gsmlab-state-"));
  const session = {
    agenda,
    isRehearsal,
    state: new StateDir(stateDir),
    secretsDir: layout?.secretsDir,
    folder: createRunFolder(options.output),
    progress: new Progress(options.logLevel),
    signal: abortOnSignals(),
  };
  const finished: Finished[] = [];
  try {
    for (const item of agenda.items) {
      if (session.signal.aborted) break;
      const name = formatSuiteSpec(item);
      session.progress.suite(name);
      finished.push({ name, result: await runSuite(session, item) });
    }
  } finally {
    stopAsking();
    if (!layout) rmSync(stateDir, { recursive: true, force: true });
  }
  session.progress.summary(finished, session.folder);
  return session.signal.aborted ? EXIT.interrupted : exitStatus(finished);
}

function abortOnSignals(): AbortSignal {
  const controller = new AbortController();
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
