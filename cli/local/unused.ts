// A command does not pass if the build or a tool that it was given had no part in it.
import { packagesOf } from "../../core/builds/bisect/suspicion.ts";
import type { RunResult } from "../../core/results/run-result.ts";
import { means, type Tooling } from "../../core/builds/trials/tooling.ts";
import { whyUntested } from "../../core/builds/trials/usage.ts";
import { overrule } from "./overrule.ts";
import type { Finished } from "./progress.ts";

type Ran = Pick<RunResult, "programs">;

function whyTrialUnused(trial: string | undefined, results: readonly Ran[]): string | undefined {
  const packages = trial === undefined ? undefined : packagesOf(trial);
  const programs = results.flatMap((result) => result.programs);
  return packages && whyUntested(packages.keys(), programs);
}

function whyToolUnused(
  { wrappers, variables }: Tooling,
  results: readonly Ran[],
): string | undefined {
  // A program on another machine has its host before its path.
  const local = results.flatMap(({ programs }) => programs).filter(({ path }) => path[0] === "/");
  const isIdle = ({ daemon }: { daemon: string }): boolean =>
    !local.some(({ name }) => means(daemon, name));
  const idle = [
    ...wrappers.filter(isIdle).map(({ daemon }) => `--wrap ${daemon}`),
    ...variables.filter(isIdle).map(({ daemon, name }) => `--env ${daemon}:${name}`),
  ];
  if (idle.length === 0) return undefined;
  return `${idle.join(", ")} had no effect: the tests started no such daemon on this machine`;
}

export interface Given {
  trial: string | undefined;
  tooling: Tooling;
}

export function whyUnused(
  { trial, tooling }: Given,
  finished: readonly { result: Ran }[],
): string | undefined {
  const results = finished.map(({ result }) => result);
  return whyTrialUnused(trial, results) ?? whyToolUnused(tooling, results);
}

/** The suites with the verdicts that they deserve, also in their reports. */
export async function withoutIdleVerdicts(
  finished: readonly Finished[],
  given: Given,
): Promise<readonly Finished[]> {
  const reason = whyUnused(given, finished);
  if (reason === undefined) return finished;
  const untested = whyTrialUnused(
    given.trial,
    finished.map(({ result }) => result),
  );
  return Promise.all(
    finished.map(async (each) => {
      const { outcome, programs, message } = each.result;
      if (outcome === "Passed") return overrule(each, { outcome: "Errored", message: reason });
      // Its failure would be taken for the trial's.
      const isOfOthers = outcome === "Failed" && untested !== undefined && programs.length > 0;
      if (!isOfOthers) return each;
      return overrule(each, { outcome: "Errored", message: `${reason}. Besides, ${message}` });
    }),
  );
}

/** With `--network`, a suite whose tests have all been skipped has no verdict, unless no other has one. */
export function withoutUnserved(finished: readonly Finished[]): readonly Finished[] {
  const isUnserved = ({ result: { tests } }: Finished): boolean =>
    tests.length > 0 && tests.every(({ outcome }) => outcome === "skipped");
  if (finished.every(isUnserved)) return finished;
  for (const { name } of finished.filter(isUnserved))
    console.error(`Left out: ${name}, because the network can serve none of its tests.`);
  return finished.filter((each) => !isUnserved(each));
}
