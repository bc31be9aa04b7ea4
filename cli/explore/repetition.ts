// Runs the saved findings as ordinary suites, for their reports and for `gsmlab run --failed`.
import { basename, dirname, join } from "node:path";
import { rememberFailures } from "../local/failed-runs.ts";
import { Progress } from "../local/progress.ts";
import { LocalRuns } from "../local/run.ts";
import { readTooling, type ToolingOptions } from "../local/tooling.ts";
import type { Saved } from "./report.ts";

interface Terms extends ToolingOptions {
  builds: readonly string[];
  trial: string | undefined;
  network?: string | undefined;
  folder: string;
  output: string;
  jobs: number;
  /** This machine need not have the daemons then. */
  submit?: boolean;
  signal: AbortSignal;
}

export async function repeatFindings(saved: Saved[], terms: Terms): Promise<Saved[]> {
  const { builds, trial, folder, output, jobs, signal, wrap, env, network } = terms;
  const suiteFolders = [...new Set(saved.map(({ test }) => dirname(test)))];
  const options = {
    output: join(folder, "reports"),
    virtual: true,
    network,
    fast: true,
    logLevel: "err",
    jobs,
    wrap,
    env,
  } as const;
  const quiet = new Progress("err", { print: () => undefined });
  const finished =
    saved.length === 0 || signal.aborted || terms.submit
      ? []
      : await (await LocalRuns.open(suiteFolders, options, quiet)).run(trial);
  // A finding that needs luck is to be repeated, even if it has passed just now.
  const tests = Object.fromEntries(suiteFolders.map((path) => [basename(path), []]));
  await rememberFailures(output, tests, {
    builds,
    suiteFolders,
    virtual: true,
    network,
    fast: true,
    tooling: readTooling(terms),
    hasUsedAll: true,
  });
  return saved.map((each) => ({
    ...each,
    report: finished.find(({ name }) => name === basename(dirname(each.test)))?.report,
  }));
}
