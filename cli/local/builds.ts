// The build that a local run tests: a trial, or what one is made from on the spot.
import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { refuse } from "../../core/documents/problems.ts";
import { hintAtNetwork } from "../../core/network-folder/survey.ts";
import { UserError } from "../exit.ts";
import { isSource } from "../trial/source-kinds.ts";
import type { Progress } from "./progress.ts";
import { createUnique } from "./run-folder.ts";

/** Names this machine's own daemons as a build. */
export const INSTALLED = "installed";

export function isTrial(path: string): boolean {
  return existsSync(join(path, "checksums.md5"));
}

export function checkBuilds(builds: readonly string[]): void {
  const stranger = builds.find((path) => !isTrial(path) && !isSource(path));
  if (stranger !== undefined) {
    refuse(
      { file: stranger },
      "expected a trial folder, which has a checksums.md5, or a suite, which has a suite.conf, " +
        `or an install prefix, or a build tree after make${hintAtNetwork(stranger)}`,
    );
  }
  if (builds.some(isTrial) && builds.length > 1)
    throw new UserError(`expected one trial folder, got also ${builds[1]}`);
}

/** A prefix or a tree is packed into the run folder, so that the next `make` cannot change the run. */
export async function trialOf(
  builds: readonly string[],
  runFolder: string,
  progress: Progress,
): Promise<string | undefined> {
  const [first] = builds;
  if (first === undefined || isTrial(first)) return first && resolve(first);
  const { packTrial } = await import("../trial/create.ts");
  const trial = createUnique(runFolder, "trial");
  await packTrial(trial, builds, { print: (line) => progress.say(line), warn: console.error });
  return trial;
}
