// What every runner pod does around its tests: it takes the Lease, and hands over the results.
import { appendFileSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import {
  BRIEF_FILE,
  briefSchema,
  MAX_MESSAGE,
  MOUNTS,
  PLAN_FILE,
  POD_LOG_FILE,
  TERMINATION_LOG,
  type Report,
} from "../../core/cluster/runner-protocol.ts";
import { clip } from "../../core/documents/clip.ts";
import { formatSuiteSpec } from "../../core/lab/request/suite-spec.ts";
import { REPORT_FILE, type RunEvent, type RunResult } from "../../core/results/run-result.ts";
import { writeReportPage } from "../../core/pages/report.ts";
import { parseRunPlan, type RunPlan } from "../../core/planning/run-plan/format.ts";
import { startDecoding } from "../run/report/decoded.ts";
import { salvage } from "../run/salvage.ts";
import { holdLease } from "./lease.ts";
import { OperatorLink } from "./operator-link.ts";
import { Progress, terminationMessage } from "./report.ts";

export interface PodOptions {
  outputDir: string;
  signal: AbortSignal;
  secretsDir: string;
  onEvent: (event: RunEvent) => void;
  onCheckpoint: () => Promise<void>;
}

const EXIT_STATUS = { Passed: 0, Failed: 1, Errored: 2, Cancelled: 2 };

const given = (file: string): unknown => JSON.parse(readFileSync(join(MOUNTS.run, file), "utf8"));
export const brief = briefSchema.parse(given(BRIEF_FILE));
export const givenPlan = parseRunPlan(given(PLAN_FILE));
const outputDir = join(MOUNTS.work, "results");
export const progress = new Progress(givenPlan.suite.tests.filter((test) => test.selected).length);
export const operator = new OperatorLink(brief.upload);
const startedAt = new Date();
export const stop = new AbortController();
let leaseLost: string | undefined;
let radiosOff = false;

export function log(line: string): void {
  const stamped = `${new Date().toISOString()} ${line}\n`;
  process.stdout.write(stamped);
  try {
    appendFileSync(join(outputDir, POD_LOG_FILE), stamped);
  } catch {
    // A full disk on the node must not cost the verdict.
  }
}

/** A pod that is killed uploads nothing more, so the operator gets the reports of that case now. */
async function secureReports(plan: RunPlan): Promise<void> {
  const provisional = join(MOUNTS.work, "provisional");
  const death = { account: "The runner ended without a verdict", startedAt };
  await salvage(plan, death, { from: outputDir, to: provisional }).catch(() => undefined);
  await operator.secure([provisional, outputDir]);
}

function withUploadState(verdict: Report, artifacts: Report["artifacts"], reason = ""): Report {
  const message = `${clip(verdict.message, MAX_MESSAGE - reason.length - 3)} (${reason})`;
  return { ...verdict, artifacts, message: reason === "" ? verdict.message : message };
}

/** This process's end is the container's, and so that of every daemon in it. */
function exit(verdict: Report): never {
  writeFileSync(TERMINATION_LOG, terminationMessage(verdict));
  process.exit(EXIT_STATUS[verdict.outcome ?? "Errored"]);
}

function exitWithError(message: string, cutShort?: boolean): never {
  log(message);
  return exit({ ...progress.report(), outcome: "Errored", message, artifacts: "Lost", cutShort });
}

/** Runs `plan` by `execute`, and ends the process. */
export async function runAttempt(
  plan: RunPlan,
  execute: (pod: PodOptions) => Promise<RunResult>,
): Promise<never> {
  mkdirSync(outputDir, { recursive: true });
  process.on("SIGTERM", () => stop.abort());
  await takeLease();
  operator.progress(progress.report());
  if (brief.fetchesTrial && plan.trial)
    await operator
      .fetchTrial(plan.trial, stop.signal)
      .catch((error: Error) => exitWithError(error.message));
  // Runs with a seed come by the thousand, and a program reads them.
  const isDecoded = plan.resources.bts.length > 0 && brief.ownLab?.seed === undefined;
  const decoding = isDecoded ? startDecoding(outputDir) : undefined;
  const result = await execute({
    outputDir,
    signal: stop.signal,
    secretsDir: MOUNTS.secrets,
    onEvent(event) {
      log(progress.note(event));
      operator.progress(progress.report());
      if (event.type === "test-finished") decoding?.add(event.result);
    },
    onCheckpoint: () => secureReports(plan),
  }).catch((error: Error) => exitWithError(error.message));
  radiosOff = true;

  const verdict = progress.verdict(
    leaseLost !== undefined && result.outcome === "Cancelled"
      ? { ...result, outcome: "Errored", message: leaseLost }
      : result,
  );
  log(`${verdict.outcome}: ${verdict.message}`);
  // The verdict must stand even if the pod is killed while it waits for the operator.
  const interrupted = "The runner was stopped before it had uploaded its artifacts.";
  writeFileSync(TERMINATION_LOG, terminationMessage(withUploadState(verdict, "Lost", interrupted)));

  await decoding?.finish(result.tests);
  await writeReportPage(
    outputDir,
    formatSuiteSpec({ ...plan.suite, suite: plan.suite.name }),
  ).catch((error: Error) => log(`There is no ${REPORT_FILE}: ${error.message}`));
  const upload = await operator.finish(verdict, outputDir);
  return exit(
    withUploadState(verdict, upload.state, upload.state === "Complete" ? "" : upload.reason),
  );
}

function takeLease(): Promise<void> {
  return holdLease(brief.lease, {
    onLost(reason) {
      leaseLost = `The runner lost its lease: ${reason}`;
      if (!radiosOff) log(leaseLost);
      stop.abort();
    },
    onEnd() {
      if (!radiosOff) exitWithError(`${leaseLost}. Its teardown was cut short.`, true);
    },
  }).catch((error: Error) => exitWithError(`The runner did not get its lease: ${error.message}`));
}
