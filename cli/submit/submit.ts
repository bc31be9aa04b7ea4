// `gsmlab submit`: what `gsmlab run` does, as TestRuns.
import { randomUUID } from "node:crypto";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { ANNOTATIONS, LABELS } from "../../core/cluster/names.ts";
import type { TestRunSpec } from "../../core/cluster/test-run.ts";
import { Kubectl } from "../cluster/kubectl.ts";
import { createRuns, start, type WaitOptions } from "../cluster/submit.ts";
import { Uploader } from "../cluster/uploader.ts";
import { awaitAll, cancelOnSignal, conclude, showSummary } from "../cluster/wait.ts";
import { EXIT, UserError } from "../exit.ts";
import { checkBuilds, trialOf } from "../local/builds.ts";
import { Progress } from "../local/progress.ts";
import { readRequests, type RequestOptions } from "./requests.ts";

export type SubmitOptions = RequestOptions & WaitOptions;

export async function submit(words: readonly string[], options: SubmitOptions): Promise<number> {
  const kubectl = new Kubectl(options);
  const requests = await readRequests(kubectl, words, options);
  const { builds } = requests;
  checkBuilds(builds);
  if (builds.length > 0 && options.trial !== undefined)
    throw new UserError(`expected one build, got ${builds[0]} and --trial ${options.trial}`);

  // Standard output begins with the names of the runs.
  const uploader = new Uploader(kubectl, console.error);
  let specs: TestRunSpec[];
  try {
    specs = await requests.specs(uploader);
    const trial = (await uploadBuild(uploader, builds)) ?? options.trial;
    specs = specs.map((spec) => ({ ...spec, trial }));
  } finally {
    uploader.close();
  }
  const [only] = specs;
  return only && specs.length === 1 ? start(only, options) : startAll(kubectl, specs, options);
}

async function uploadBuild(
  uploader: Uploader,
  builds: readonly string[],
): Promise<string | undefined> {
  if (builds.length === 0) return undefined;
  const scratch = mkdtempSync(join(tmpdir(), "gsmlab-submit-"));
  process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));
  // Through `exit`, so that the temporary folders go.
  const leave = (): never => process.exit(EXIT.interrupted);
  process.on("SIGINT", leave).on("SIGTERM", leave);
  try {
    const trial = await trialOf(builds, scratch, new Progress("log", { print: console.error }));
    return trial && (await uploader.trial(trial));
  } finally {
    process.off("SIGINT", leave).off("SIGTERM", leave);
  }
}

async function startAll(
  kubectl: Kubectl,
  specs: readonly TestRunSpec[],
  options: WaitOptions,
): Promise<number> {
  const id = randomUUID();
  const metadata = {
    labels: { [LABELS.submission]: id },
    annotations: { [ANNOTATIONS.submission]: String(specs.length) },
  };
  const created = await createRuns(
    kubectl,
    specs.map((spec, index) => ({
      spec,
      ...metadata,
      name: options.name && `${options.name}-${index + 1}`,
    })),
  );
  const names = created.map((run) => run.metadata.name);
  if (options.wait) cancelOnSignal(kubectl, ...names);
  console.log(names.join("\n"));
  if (!options.wait) return EXIT.passed;
  const runs = await awaitAll(kubectl, created, `${LABELS.submission}=${id}`);
  showSummary(runs);
  return conclude(kubectl, runs, options);
}
