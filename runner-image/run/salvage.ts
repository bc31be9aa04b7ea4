// The reports of a run whose runner has died, or would have if it died now.
import { RESULT_VERSION, type RunResult } from "../../core/results/run-result.ts";
import type { RunPlan } from "../../core/planning/run-plan/format.ts";
import { Cancelled } from "../host/errors.ts";
import { loadCheckpoint } from "./report/checkpoint.ts";
import { writeReports } from "./report/write-reports.ts";
import { notRun, verdictOf } from "./verdict.ts";

export interface Death {
  /** Such as `The runner was killed by SIGKILL`. */
  account: string;
  /** What it has printed last. */
  lastWords?: string;
  /** It was killed because the user would not wait for it. */
  isCancelled?: boolean;
  startedAt: Date;
}

/** Finished tests keep their verdicts. Reads the run folder `from`, and writes into `to`. */
export async function salvage(
  plan: RunPlan,
  { account, lastWords = "", isCancelled, startedAt }: Death,
  folders: { from: string; to: string },
): Promise<RunResult> {
  const checkpoint = await loadCheckpoint(folders.from);
  const { tests: finished = [], notes = plan.notes, programs = [], running } = checkpoint ?? {};
  const message = `${account}${running ? ` during ${running}` : ""}. ${lastWords}`.trim();
  const stop = isCancelled ? new Cancelled(message) : new Error(message);
  const rest = plan.suite.tests.slice(finished.length).map((test) => {
    const result = notRun(test, stop);
    const failure = { type: isCancelled ? stop.name : "RunnerDied", message, detail: "" };
    return test.file === running ? { ...result, failure } : result;
  });
  const tests = [...finished, ...rest];
  const { trial, fastClock, outputs = {} } = checkpoint ?? {};
  const result: RunResult = {
    version: RESULT_VERSION,
    ...verdictOf(tests, stop),
    tests,
    notes,
    programs,
    trial,
    rehearsal: plan.rehearsal,
    fastClock,
  };
  await writeReports(folders.to, plan.suite, {
    startedAt,
    result,
    outputs: new Map(Object.entries(outputs)),
  });
  return result;
}
