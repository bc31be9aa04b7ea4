// `gsmlab logs` and `gsmlab artifacts`.
import { existsSync } from "node:fs";
import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { extract } from "tar";
import { artifactUrl, POD_LOG_FILE } from "../../core/cluster/runner-protocol.ts";
import { isFinal, requestText, type TestRun } from "../../core/cluster/test-run.ts";
import { readResult } from "../../core/results/read-result.ts";
import { REPORT_FILE } from "../../core/results/run-result.ts";
import { UserError } from "../exit.ts";
import { follow } from "./follow.ts";
import { download, downloadFrom, forward, type Forward } from "./forward.ts";
import { Kubectl, type ClusterOptions } from "./kubectl.ts";

export async function logs(
  name: string,
  options: ClusterOptions & { follow?: boolean },
): Promise<void> {
  const kubectl = new Kubectl(options);
  let run = await kubectl.testRun(name);
  if (options.follow) {
    for await (run of follow(kubectl, run))
      if (run.status.phase === "Running" || isFinal(run)) break;
  }
  const { pod } = run.status;
  if (pod === undefined) throw nothingYet(run, "log");
  const print = (body: AsyncIterable<Uint8Array>): Promise<void> =>
    pipeline(body, process.stdout, { end: false });
  const stored = (): Promise<boolean> => download(kubectl, artifactUrl(run, POD_LOG_FILE), print);
  const args = ["logs", pod, `--follow=${options.follow === true}`];
  const live = async (): Promise<boolean> =>
    !(await kubectl.spawn(args, { stdout: "inherit", reject: false })).failed;
  // For a container that it has removed, the kubelet sends an apology as if that were the log.
  if (isFinal(run) && (await stored().catch(unlessOutOfReach))) return;
  // The operator removes an ended pod after it has stored the log, which may be just now.
  if (!(await live()) && !(await stored())) throw nothingYet(run, "log");
}

function unlessOutOfReach(error: unknown): false {
  if (error instanceof UserError) return false;
  throw error;
}

export async function artifacts(
  name: string,
  options: ClusterOptions & { output?: string; attempt?: number },
): Promise<void> {
  const kubectl = new Kubectl(options);
  const run = await kubectl.testRun(name);
  const cwd = options.output ?? run.metadata.name;
  const operator = await forward(kubectl);
  if (!(await save(operator, run, cwd, options.attempt).finally(operator.close)))
    throw nothingYet(run, "artifacts");
  if (run.status.artifacts !== "Complete")
    console.error(`Some may be missing. ${run.status.message}`);
  console.log(cwd);
}

/** Each into a folder of its name. The verdicts stand without them. */
export async function saveAll(
  kubectl: Kubectl,
  runs: readonly TestRun[],
  folder: string,
): Promise<void> {
  const warn = (error: Error): undefined => {
    console.error(`Not all artifacts could be saved: ${error.message}`);
  };
  const operator = await forward(kubectl).catch(warn);
  if (!operator) return;
  for (const run of runs) await save(operator, run, join(folder, run.metadata.name)).catch(warn);
  operator.close();
  console.log(`Reports, logs and captures: ${folder}`);
}

/** Resolves with false if there are none. */
async function save(
  operator: Forward,
  run: TestRun,
  cwd: string,
  attempt?: number,
): Promise<boolean> {
  const unpack = async (body: AsyncIterable<Uint8Array>): Promise<void> => {
    await mkdir(cwd, { recursive: true });
    // The operator limits the size, and a repetitive log can shrink by any ratio.
    await pipeline(body, extract({ cwd, strict: true, maxDecompressionRatio: Infinity }));
  };
  if (!(await downloadFrom(operator, artifactUrl(run, undefined, attempt), unpack))) return false;
  // A runner that was killed has left none.
  if (isFinal(run) && !existsSync(join(cwd, REPORT_FILE)) && (await readResult(cwd))) {
    const { writeReportPage } = await import("../../core/pages/report.ts");
    await writeReportPage(cwd, requestText(run.spec));
  }
  return true;
}

function nothingYet({ metadata, status }: TestRun, what: string): UserError {
  return new UserError(
    `${metadata.name} has no ${what}. It is ${status.phase ?? "new"}: ${status.message ?? "the operator has not seen it"}`,
  );
}
