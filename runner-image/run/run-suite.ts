// The runner: it takes a run plan, runs the tests, and leaves a run folder.
import { mkdtemp, realpath, rename, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { RESULT_VERSION, type RunResult, type TestResult } from "../../core/results/run-result.ts";
import { describeClock } from "../../core/results/totals.ts";
import type { RunPlan } from "../../core/planning/run-plan/format.ts";
import { timeBothClocks } from "../../core/virtual-link/fast-clock.ts";
import { Door } from "./attach/door.ts";
import { asError, Cancelled, LabInterruption } from "../host/errors.ts";
import { saveCheckpoint } from "./report/checkpoint.ts";
import { writeReports } from "./report/write-reports.ts";
import { lostLink } from "../host/scope/modem-node.ts";
import { type RunOptions, RunScope } from "../host/scope/run-scope.ts";
import type { TestOutcome } from "./outcome.ts";
import { prepareRun } from "./preparation.ts";
import { type PlannedTest, runTest } from "./run-test.ts";
import { TestProcesses } from "./test-process.ts";
import { useTrial } from "./use-trial.ts";
import { verdictOf, notRun } from "./verdict.ts";

export type { RunOptions } from "../host/scope/run-scope.ts";

interface Progress {
  tests: TestResult[];
  outputs: Map<string, string>;
  door?: Door | undefined;
  readClocks(): RunResult["fastClock"];
}

/** Always resolves with a result, and leaves it in the run folder if that can be written. */
export async function runSuite(plan: RunPlan, options: RunOptions): Promise<RunResult> {
  const startedAt = new Date();
  const outputDir = resolve(options.outputDir);
  const progress: Progress = { tests: [], outputs: new Map(), readClocks: timeBothClocks() };
  let run: RunScope | undefined;
  let stop: Error | undefined;
  try {
    run = new RunScope(plan, { ...options, outputDir });
    await runTests(run, progress);
  } catch (error) {
    stop = asError(error);
    stop.message = run?.redactor.redact(stop.message) ?? stop.message;
  }
  const remaining = plan.suite.tests.slice(progress.tests.length);
  const tests = [...progress.tests, ...remaining.map((test) => notRun(test, stop))];
  const result: RunResult = {
    version: RESULT_VERSION,
    ...verdictOf(tests, stop, plan.hold === "session"),
    tests,
    notes: [...(run?.notes ?? plan.notes)],
    programs: run?.programs.ran ?? [],
    trial: run?.trial?.folder,
    rehearsal: plan.rehearsal,
    fastClock: progress.readClocks(),
  };
  if (run) closeLog(run, result);
  try {
    await writeReports(outputDir, plan.suite, { startedAt, result, outputs: progress.outputs });
    return result;
  } catch (error) {
    return {
      ...result,
      outcome: result.outcome === "Passed" ? "Errored" : result.outcome,
      message: `${result.message}. Cannot write the report: ${asError(error).message}`,
    };
  }
}

function closeLog({ log }: RunScope, { outcome, message, fastClock }: RunResult): void {
  if (fastClock) log.writeStamped(describeClock(fastClock));
  log.writeStamped(`${outcome}: ${message}`);
  log.close();
}

/** Throws whatever ends the run early. */
async function runTests(run: RunScope, progress: Progress): Promise<void> {
  const { plan, options } = run;
  const scratch = await realpath(await mkdtemp(join(tmpdir(), "gsmlab-")));
  const processes = new TestProcesses(scratch);
  try {
    run.log.writeStamped(
      `run ${plan.run.name}, attempt ${plan.run.attempt}, suite ${plan.suite.name}`,
    );
    for (const [kind, granted] of Object.entries(plan.resources)) {
      run.log.writeStamped(`${kind}: ${granted.map(({ label }) => label).join(", ")}`);
    }
    for (const note of plan.notes) run.note(note);
    await prepareRun(run, processes.suite);
    await useTrial(run, join(scratch, "trial"));
    progress.door =
      options.attendance && (await Door.open(options.attendance.socket, plan.run.name));
    for (const test of plan.suite.tests) {
      const lost = test.selected && (await lostLink(options.modemNodes));
      if (lost) throw lost;
      if (options.signal.aborted) throw new Cancelled("The run was cancelled");
      await takeTurn(run, progress, test, processes);
    }
  } finally {
    progress.door?.close();
    await processes.close();
    await rm(scratch, { recursive: true, force: true }).catch(() => undefined);
  }
}

async function takeTurn(
  run: RunScope,
  progress: Progress,
  test: PlannedTest,
  processes: TestProcesses,
): Promise<void> {
  if (test.selected) await checkpoint(run, progress, test.file);
  const outcome = test.selected ? await runSelected(run, progress, test, processes) : undefined;
  const result = outcome?.result ?? notRun(test, undefined);
  progress.tests.push(result);
  progress.outputs.set(test.file, outcome?.output ?? "");
  run.log.writeStamped(`${test.file} ${result.outcome} ${result.failure?.message ?? ""}`.trim());
  if (outcome) await checkpoint(run, progress, undefined);
  run.emit({ type: "test-finished", result });
  if (outcome?.stop) throw outcome.stop;
}

async function checkpoint(
  run: RunScope,
  progress: Progress,
  running: string | undefined,
): Promise<void> {
  const { tests, outputs } = progress;
  await saveCheckpoint(run.options.outputDir, {
    version: RESULT_VERSION,
    tests,
    outputs: Object.fromEntries(outputs),
    notes: [...run.notes],
    programs: run.programs.ran,
    trial: run.trial?.folder,
    fastClock: progress.readClocks(),
    running,
  });
  if (running && tests.some(({ outcome }) => outcome !== "skipped"))
    await run.options.onCheckpoint?.();
}

async function runSelected(
  run: RunScope,
  progress: Progress,
  test: PlannedTest,
  processes: TestProcesses,
): Promise<TestOutcome> {
  const { tests } = run.plan.suite;
  const next = tests.slice(tests.indexOf(test) + 1).find(({ selected }) => selected);
  const attempt = async (): Promise<TestOutcome> =>
    runTest(run, test, {
      suite: processes.suite,
      process: processes.take(test.file),
      onBegun: () => next && processes.prepare(next.file),
      door: progress.door,
      async onVerdict({ result }) {
        await checkpoint(run, { ...progress, tests: [...progress.tests, result] }, undefined);
        run.emit({ type: "test-held", result });
        await run.options.onCheckpoint?.();
      },
    });
  run.log.writeStamped(`${test.file} started`);
  run.emit({ type: "test-started", test: test.file });
  const first = await attempt();
  if (!(first.stop instanceof LabInterruption)) return first;
  run.note(`${test.file} was run again: ${first.stop.message} during the first attempt.`);
  const folder = join(run.options.outputDir, test.file);
  await rename(folder, `${folder}.interrupted`);
  return attempt();
}
