// The two sides of a comparison: two builds, or the folders of two networks.
import { statSync } from "node:fs";
import { surveyFolder } from "../../core/network-folder/survey.ts";
import { UserError } from "../exit.ts";
import { checkBuilds, INSTALLED, isTrial, trialOf } from "../local/builds.ts";
import type { Progress } from "../local/progress.ts";
import { LocalRuns, type RunOptions } from "../local/run.ts";
import { isSource } from "../trial/source-kinds.ts";
import type { Comparing } from "./comparison.ts";
import type { Change } from "./differences/changes.ts";
import type { Side } from "./readings.ts";

type Sides = Pick<Comparing, "trials" | "other"> & { local: LocalRuns };

export async function openSides(
  { good, bad }: Record<Side, string>,
  words: readonly string[],
  options: RunOptions,
  progress: Progress,
): Promise<Sides> {
  const [folder, second] = [good, bad].filter(isNetwork);
  if (second !== undefined && options.network === undefined) {
    const local = await LocalRuns.open(words, { ...options, network: good }, progress);
    const other = await LocalRuns.open(words, { ...options, network: bad }, progress, local);
    return { local, other, trials: { good: local.trial, bad: local.trial } };
  }
  if (folder !== undefined) {
    const expected = "expected two such folders, or two builds with --network FOLDER";
    throw new UserError(`${folder} has a network's files: ${expected}`);
  }
  for (const build of [good, bad]) if (build !== INSTALLED) checkBuilds([build]);
  const local = await LocalRuns.open(words, options, progress);
  const [third] = local.origin.builds;
  if (third !== undefined) throw new UserError(`expected two builds, got also ${third}`);
  const trialFor = async (build: string): Promise<string | undefined> =>
    build === INSTALLED ? undefined : trialOf([build], local.folder, progress);
  return { local, trials: { good: await trialFor(good), bad: await trialFor(bad) } };
}

/** The suite that assumes nothing has a test for each cell, and a network may leave a suite out. */
export function testsOfOneSide(good: readonly string[], bad: readonly string[]): Change[] {
  const changes = (own: readonly string[], theirs: readonly string[], side: Side): Change[] =>
    own
      .filter((test) => !theirs.includes(test))
      .map((test) => ({
        kind: "verdict",
        summary: `Only the ${side} network has ${test}`,
        good: side === "good" ? "runs" : "(none)",
        bad: side === "bad" ? "runs" : "(none)",
        tests: [test],
        alsoOn: [],
        alsoIn: [],
      }));
  return [...changes(good, bad, "good"), ...changes(bad, good, "bad")];
}

function isNetwork(path: string): boolean {
  if (path === INSTALLED || !statSync(path, { throwIfNoEntry: false })?.isDirectory()) return false;
  if (isTrial(path) || isSource(path)) return false;
  return surveyFolder(path).configs.length > 0;
}
