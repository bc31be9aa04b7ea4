// From what has ended a test to its result.
import { fitReport } from "../../core/results/fit.ts";
import { KNOWN, type TestResult } from "../../core/results/run-result.ts";
import { Cancelled, LabError } from "../errors.ts";
import type { Failure, TestReport } from "../report/test-report.ts";
import { knownFaultsOf } from "../scope/known-faults.ts";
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
  /** What the daemons had complained of. */
  quotes: string[];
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
  const stop = stopIn(reason);
  const quotes = stop ? [] : scope.complaints.quote(own?.message ?? "");
  return { own: own && { at, ...own }, quotes, steps: report.steps, stop };
}

/** With what the runner has found so far. The log gets all of a failure, and the result what fits. */
export function outcomeOf(
  { own, quotes, steps, stop }: Ended,
  scope: TestScope,
  report: TestReport,
  durationMs: number,
): TestOutcome {
  const { run, name, kpis, elements, phones } = scope;
  const { failure, isKnown } = judge({ own, quotes }, scope);
  const verdict = failure ? (isKnown ? "known" : "failed") : report.skipped ? "skipped" : "passed";
  const outcome = stop ? "errored" : verdict;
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

export function hasUnknownFailure({ own }: Ended, scope: TestScope): boolean {
  const known = knownFaultsOf(scope);
  return problemsOf(own, scope).some(({ message }) => !known.some(({ fits }) => fits(message)));
}

/** A message that was never captured may have answered the one that seems to lack it. */
function problemsOf(own: Failure | undefined, scope: TestScope): Failure[] {
  const findings = scope.findings.filter(({ name }) => name !== "Breach" || !scope.hasLostPackets);
  return [
    ...(own ? [own] : []),
    ...findings.map(({ name, message }) => ({ type: name, message, detail: "" })),
  ];
}

/** A sanitizer's report often explains the test's own failure, so the message has all there is. */
function judge(
  { own, quotes }: Pick<Ended, "own" | "quotes">,
  scope: TestScope,
): { failure: Failure | undefined; isKnown: boolean } {
  const known = knownFaultsOf(scope);
  const problems = problemsOf(own, scope);
  const met = known.filter(({ fits }) => problems.some(({ message }) => fits(message)));
  const unknown = problems.filter(({ message }) => !met.some(({ fits }) => fits(message)));
  const remarks = met.map(({ name, reason }) => `Known fault ${name}: ${reason}`);
  if (unknown.length > 0)
    return { failure: joined(unknown, [...remarks, ...quotes]), isKnown: false };
  for (const { name } of known.filter((fault) => fault.isExpected && !met.includes(fault)))
    scope.run.note(`${scope.name} did not meet the known fault ${name}, which may be mended.`);
  const type = own ? KNOWN.inTest : KNOWN.afterTest;
  const heading = { type, message: remarks.join("\n"), detail: "" };
  return {
    failure: problems.length > 0 ? joined([heading, ...problems], []) : undefined,
    isKnown: true,
  };
}

function joined([first, ...others]: Failure[], remarks: string[]): Failure | undefined {
  const more = [...others.map(({ message }) => message), ...remarks]
    .map((line) => `\n${line}`)
    .join("");
  return (
    first && {
      ...first,
      message: first.message + more,
      detail: first.detail && first.detail + more,
    }
  );
}
