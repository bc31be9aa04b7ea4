// From what has ended a test to its result.
import { fitReport } from "../../core/results/fit.ts";
import type { TestResult } from "../../core/results/run-result.ts";
import { Cancelled, LabError } from "../errors.ts";
import type { Failure, TestReport } from "../report/test-report.ts";
import type { TestScope } from "../scope/test-scope.ts";

export interface TestOutcome {
  result: TestResult;
  output: string;
  /** Set if the run cannot go on as it is. */
  stop: LabError | Cancelled | undefined;
}

/** The test's process has ended by itself. */
export class Exited extends Error {
  override readonly name = "Crashed";
  clean = false;
}

/** How things stood when the test ended. */
export interface Ended {
  own: Failure | undefined;
  steps: TestResult["steps"];
  stop: TestOutcome["stop"];
}

function stopIn(reason: Error): TestOutcome["stop"] {
  return reason instanceof LabError || reason instanceof Cancelled ? reason : undefined;
}

/** Messages name the suite's files by the suite, and not by the `folder` that it is unpacked in. */
export function endedBy(
  reason: Error,
  scope: TestScope,
  report: TestReport,
  folder: string,
): Ended {
  const own = failureOf(reason, report, (text) =>
    text.replaceAll(`file://${folder}`, folder).replaceAll(folder, scope.run.plan.suite.name),
  );
  const at = new Date().toISOString();
  return { own: own && { at, ...own }, steps: report.steps, stop: stopIn(reason) };
}

/** With what the runner has found so far. The log gets all of a failure, and the result what fits. */
export function outcomeOf(
  { own, steps, stop }: Ended,
  scope: TestScope,
  report: TestReport,
  durationMs: number,
): TestOutcome {
  const { run, name, kpis, elements, phones } = scope;
  const failure = withFindings(own, scope.findings);
  const outcome = stop ? "errored" : failure ? "failed" : report.skipped ? "skipped" : "passed";
  scope.log(failure ? `${failure.type}: ${failure.message}\n${failure.detail}`.trim() : outcome);
  const result: TestResult = { name, outcome, durationMs, failure, steps, kpis, elements, phones };
  const said = {
    result: run.redactor.redactAll(result),
    output: run.redactor.redact(report.output),
  };
  const selected = run.plan.suite.tests.filter((each) => each.selected).length;
  return { ...fitReport(said, selected), stop };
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
