import { join } from "node:path";
import { settingsOfTest } from "../../core/request/suite-config.ts";
import { fitReport } from "../../core/results/fit.ts";
import { CAPTURE_FILE, type TestResult } from "../../core/results/run-result.ts";
import type { RunPlan } from "../../core/run-plan/format.ts";
import { Timeout } from "../../core/waiting/deadline.ts";
import { nextPulse } from "../../core/waiting/pulse.ts";
import { driverOf } from "../bts/drivers.ts";
import { asError, Cancelled, LabError } from "../errors.ts";
import { Lab } from "../lab/lab.ts";
import { startCapture, testTraffic } from "../process/capture.ts";
import { refuseOffTheClock } from "../process/clock-takers.ts";
import { startProcess } from "../process/owned-process.ts";
import { type Failure, TestReport } from "../report/test-report.ts";
import { RpcServer } from "../rpc/server.ts";
import type { RunScope } from "../scope/run-scope.ts";
import { TestScope } from "../scope/test-scope.ts";
import { REMOTE_TYPES } from "./remote-types.ts";
import { testCommand } from "./test-command.ts";

const DEFAULT_TIMEOUT_SECONDS = 900;
const MAX_TIMEOUT_SECONDS = 2_000_000;
const LINES_IN_A_MESSAGE = 10;

export type PlannedTest = RunPlan["suite"]["tests"][number];

export interface TestOutcome {
  result: TestResult;
  output: string;
  /** Set if the run cannot go on as it is. */
  stop: LabError | Cancelled | undefined;
}

/** The test's process has ended by itself. */
class Exited extends Error {
  override readonly name = "Crashed";
  clean = false;
}

/** Runs one test in its own process, and takes down all that it set up. */
export async function runTest(
  run: RunScope,
  test: PlannedTest,
  folders: { suite: string; scratch: string },
): Promise<TestOutcome> {
  const began = performance.now();
  const scope = new TestScope(run, test.file, folders.scratch);
  const report = new TestReport(scope);
  const cancel = (): void => scope.end(new Cancelled("The run was cancelled"));
  const seconds = Math.min(test.timeoutSeconds ?? DEFAULT_TIMEOUT_SECONDS, MAX_TIMEOUT_SECONDS);
  const timer = setTimeout(
    () => scope.end(new Timeout(`The test took more than ${seconds} s`)),
    seconds * 1000,
  );
  run.options.signal.addEventListener("abort", cancel);
  if (run.options.signal.aborted) cancel();
  run.counters.beginTest();

  launch(scope, report, join(folders.suite, test.file)).catch((error: unknown) =>
    scope.end(asError(error)),
  );
  await nextPulse([], { signal: scope.signal });
  clearTimeout(timer);
  run.options.signal.removeEventListener("abort", cancel);

  const reason = asError(scope.signal.reason);
  const stop = reason instanceof LabError || reason instanceof Cancelled ? reason : undefined;
  const { steps } = report;
  const own = failureOf(reason, report, (text) =>
    text
      .replaceAll(`file://${folders.suite}`, folders.suite)
      .replaceAll(folders.suite, run.plan.suite.name),
  );
  const endedAt = new Date().toISOString();
  await scope.checksDone();
  await scope.teardown.run();
  const failure = withFindings(own && { at: endedAt, ...own }, scope.findings);
  const outcome = stop ? "errored" : failure ? "failed" : report.skipped ? "skipped" : "passed";
  scope.log(failure ? `${failure.type}: ${failure.message}\n${failure.detail}`.trim() : outcome);
  scope.closeLog();

  const durationMs = Math.round(performance.now() - began);
  const { kpis, elements, phones } = scope;
  const result: TestResult = {
    name: test.file,
    outcome,
    durationMs,
    failure,
    steps,
    kpis,
    elements,
    phones,
  };
  const said = {
    result: run.redactor.redactAll(result),
    output: run.redactor.redact(report.output),
  };
  const selected = run.plan.suite.tests.filter((each) => each.selected).length;
  return { ...fitReport(said, selected), stop };
}

async function launch(scope: TestScope, report: TestReport, file: string): Promise<void> {
  const { resources, suite } = scope.run.plan;
  refuseOffTheClock(scope);
  const command = testCommand(file);
  const air = resources.bts.flatMap((bts) => driverOf(bts)?.airFilter?.(bts) ?? []);
  const addresses = resources.ip_address.map(({ addr }) => addr);
  const capture = startCapture(scope, {
    file: CAPTURE_FILE,
    filter: testTraffic(addresses, air),
    remote: air.length < resources.bts.length,
  });

  let lastLines: string[] = [];
  const child = startProcess({
    ...command,
    cwd: scope.scratch,
    channel: true,
    onLine(line) {
      lastLines = [...lastLines, line].slice(-LINES_IN_A_MESSAGE);
      scope.log(`| ${line}`);
    },
  });
  scope.teardown.add("the test's process", () => child.stop(0), { radio: true });
  void child.ended.then(({ status, account }) => {
    const exited = new Exited([`The test's process ${account}`, ...lastLines].join("\n"));
    scope.end(Object.assign(exited, { clean: status === 0 }));
  });
  await capture;
  if (!child.channel) return;
  const config = { suite: suite.config, test: settingsOfTest(suite.config, scope.name) };
  const server = new RpcServer(scope, REMOTE_TYPES, child.channel);
  server.greet({ test: scope.name, config, lab: new Lab(scope), report });
}

function failureOf(
  reason: Error,
  report: TestReport,
  tidy: (text: string) => string,
): Failure | undefined {
  const reported = reason instanceof Exited ? report.failure : undefined;
  if (reported)
    return { ...reported, message: tidy(reported.message), detail: tidy(reported.detail) };
  const step = report.steps.findLast(({ outcome }) => outcome === "failed");
  if (reason instanceof Exited && reason.clean) {
    return step && { type: "StepFailed", message: `The step "${step.name}" failed`, detail: "" };
  }
  const message = tidy(reason.message);
  return {
    type: reason.name,
    message,
    detail: step ? `${message}\nin the step "${step.name}"` : "",
  };
}

/** A sanitizer's report often explains the test's own failure, so the message has both. */
function withFindings(own: Failure | undefined, findings: Error[]): Failure | undefined {
  const [first, ...others] = [
    ...(own ? [own] : []),
    ...findings.map(({ name, message }) => ({ type: name, message, detail: "" })),
  ];
  if (!first) return undefined;
  const more = others.map(({ message }) => `\n${message}`).join("");
  return { ...first, message: first.message + more, detail: first.detail && first.detail + more };
}
