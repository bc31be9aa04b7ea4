// From what has ended a test to its result.
import { fitReport } from "../../core/results/fit.ts";
import { KNOWN, type TestResult } from "../../core/results/run-result.ts";
import { Cancelled, LabError, LabInterruption, Unsuited } from "../host/errors.ts";
import type { Failure, TestReport } from "./report/test-report.ts";
import { knownFaultsOf } from "../host/scope/known-faults.ts";
import type { TestScope } from "../host/scope/test-scope.ts";
import { allProblems, type Found, ownProblems, unknownAmong } from "./problems.ts";

export interface TestOutcome {
  result: TestResult;
  output: string;
  /** Set if the run cannot go on as it is. */
  stop: LabError | Cancelled | undefined;
}

/** How things stood when the test ended. */
export interface Ended {
  own: Found[];
  /** What the daemons had complained of. */
  quotes: string[];
  steps: TestResult["steps"];
  stop: TestOutcome["stop"];
}

/** Messages name the suite's files by the suite, and not by the `folder` that it is unpacked in. */
export function endedBy(
  reason: Error,
  scope: TestScope,
  report: TestReport,
  folder: string,
): Ended {
  if (reason instanceof Unsuited && report.failures.length === 0) {
    report.skipped = true;
    scope.run.note(`${scope.name} is skipped, because ${reason.message}.`);
    const steps = report.steps.filter(({ outcome }) => outcome === "passed");
    return { own: [], quotes: [], steps, stop: undefined };
  }
  const tidy = (text: string): string =>
    text.replaceAll(`file://${folder}`, folder).replaceAll(folder, scope.run.plan.suite.name);
  const at = new Date().toISOString();
  const own = ownProblems(reason, report).map((each) => ({
    at,
    ...each,
    message: tidy(each.message),
    detail: tidy(each.detail),
  }));
  const stop = reason instanceof LabError || reason instanceof Cancelled ? reason : undefined;
  const quotes = stop ? [] : scope.complaints.quote(own[0]?.message ?? "");
  return { own, quotes, steps: report.steps, stop };
}

export function hasUnknownFailure({ own }: Ended, scope: TestScope): boolean {
  return unknownAmong(allProblems(own, scope), scope).length > 0;
}

/** With what the runner has found so far. The log gets all of a failure, and the result what fits. */
export function outcomeOf(
  ended: Ended,
  scope: TestScope,
  report: TestReport,
  durationMs: number,
): TestOutcome {
  const { run, name, kpis, elements, phones, capture } = scope;
  if (capture.gap && capture.readBy && !scope.enforcesChecks)
    scope.waive(`Not every check could run: the capture lacks packets (${capture.gap}).`);
  const isOver = report.skipped && ended.own.length + scope.findings.length === 0 && !ended.stop;
  const {
    outcome = "passed",
    failure,
    stop,
  }: Judgement = isOver ? { outcome: "skipped" } : judge(ended, scope);
  scope.log(failure ? `${failure.type}: ${failure.message}\n${failure.detail}`.trim() : outcome);
  const waived = scope.waived.length > 0 ? scope.waived : undefined;
  const { steps } = ended;
  const { deeds } = scope.disturbances;
  const account = { steps, kpis, elements, phones, ...(deeds.length > 0 && { relayed: deeds }) };
  const result = { name, outcome, durationMs, failure, waived, ...account };
  const said = {
    result: run.redactor.redactAll(result),
    output: run.redactor.redact(report.output),
  };
  const selected = run.plan.suite.tests.filter((each) => each.selected).length;
  return { ...fitReport(said, selected), stop };
}

interface Judgement {
  outcome?: TestResult["outcome"];
  failure?: Failure | undefined;
  stop?: TestOutcome["stop"];
}

function judge(ended: Ended, scope: TestScope): Judgement {
  const problems = allProblems(ended.own, scope);
  const unknown = unknownAmong(problems, scope);
  const known = knownFaultsOf(scope);
  const met = known.filter(({ fits }) => problems.some(fits));
  const remarks = met.map(({ name, reason }) => `Known fault ${name}: ${reason}`);
  // A sanitizer's report often explains the test's own failure, so the message has all there is.
  // But after its first failure, a test's others mostly follow from that.
  const [first] = unknown.filter((each) => ended.own.includes(each));
  const told = unknown.filter((each) => each === first || !ended.own.includes(each));
  const stop = ended.stop ?? doubtOf(ended, unknown, scope);
  if (stop) return stopped(stop, told);
  if (unknown.length > 0)
    return { outcome: "failed", failure: joined(told, [...remarks, ...ended.quotes]) };
  for (const { name } of known.filter((fault) => fault.isExpected && !met.includes(fault)))
    scope.run.note(`${scope.name} did not meet the known fault ${name}, which may be mended.`);
  if (problems.length === 0) return {};
  const type = ended.own.length > 0 ? KNOWN.inTest : KNOWN.afterTest;
  const heading = { type, message: remarks.join("\n"), detail: "" };
  return { outcome: "known", failure: joined([heading, ...problems], []) };
}

/** Why the test can have no verdict, unless something else has convicted the build. */
function doubtOf({ own }: Ended, unknown: Found[], scope: TestScope): LabError | undefined {
  const { gap, readBy } = scope.capture;
  const isShaky = (problem: Found): boolean =>
    problem.type === "LabError" ||
    (gap !== undefined && readBy === "test" && own.includes(problem) && !isCrash(problem));
  if (!unknown.every(isShaky)) return undefined;
  const lacking = scope.findings.find((each) => each instanceof LabError);
  if (lacking || !gap || !(readBy === "test" || (readBy && scope.enforcesChecks))) return lacking;
  return new LabInterruption(`the capture lacked packets (${gap})`);
}

/** No fault of the lab makes a sound daemon crash, so a repetition must not hide that. */
function stopped(stop: NonNullable<TestOutcome["stop"]>, problems: Found[]): Judgement {
  const crashes = stop instanceof Cancelled ? [] : problems.filter(isCrash);
  if (crashes.length > 0) {
    const failure = joined(crashes, [stop.message]);
    return { outcome: "failed", failure, stop: stop instanceof LabInterruption ? undefined : stop };
  }
  const { name: type, message } = stop;
  const own = problems.find((each) => each.message === message) ?? { type, message, detail: "" };
  const failure = joined([own, ...problems.filter((each) => each !== own)], []);
  return { outcome: "errored", failure, stop };
}

function isCrash({ type, message }: Failure): boolean {
  return (
    type === "SanitizerReport" ||
    (type === "DaemonDied" &&
      /^\S+ (crashed with|was killed by SIG(?!KILL|TERM))| report: /.test(message))
  );
}

function joined([first, ...others]: Failure[], remarks: string[]): Failure | undefined {
  const more = [...others.map(({ message }) => message), ...remarks]
    .map((line) => `\n${line}`)
    .join("");
  return (
    first && {
      type: first.type,
      at: first.at,
      message: first.message + more,
      detail: first.detail && first.detail + more,
    }
  );
}
