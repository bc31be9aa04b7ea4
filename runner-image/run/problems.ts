// All that is wrong with a test, each by itself, so that a known fault excuses only its own.
import type { Failure, TestReport } from "./report/test-report.ts";
import { isKnown, type Problem } from "../host/scope/known-faults.ts";
import type { TestScope } from "../host/scope/test-scope.ts";

export type Found = Failure & Problem;

/** The test's process has ended by itself. */
export class Exited extends Error {
  override readonly name = "Crashed";
  clean = false;
}

/** What the test itself has met. The first is what has ended it. */
export function ownProblems(reason: Error, report: TestReport): Found[] {
  const { failures, failedSteps } = report;
  const open = failedSteps.at(-1);
  const { name: type, message } = reason;
  const ending = { type, message, detail: open ? `${message}\nin the step "${open.name}"` : "" };
  const hasEnding = !(reason instanceof Exited && (reason.clean || failures.length > 0));
  const thrown = [...(hasEnding ? [ending] : []), ...failures];
  const isCauseOf = (failure: Failure, { error }: (typeof failedSteps)[number]): boolean =>
    error ? failure.message.includes(error) : failure === thrown[0];
  const caught = failedSteps
    .filter((step) => !thrown.some((failure) => isCauseOf(failure, step)))
    .map(({ name, error }) => ({
      type: "StepFailed",
      message: `The step "${name}" failed${error ? `: ${error}` : ""}`,
      detail: "",
      steps: failedSteps.filter((each) => each.error === error).map((each) => each.name),
    }));
  const withSteps = (failure: Failure): Found => ({
    ...failure,
    steps: failedSteps.filter((step) => isCauseOf(failure, step)).map(({ name }) => name),
  });
  return [...thrown.map(withSteps), ...caught];
}

/** With what the runner has found so far. A lost packet may be the message that seems to lack. */
export function allProblems(own: readonly Found[], { findings, capture }: TestScope): Found[] {
  const found = findings
    .filter(({ name }) => name !== "Omission" || !capture.gap)
    .map(({ name, message }) => ({ type: name === "Omission" ? "Breach" : name, message }));
  return [...own, ...found.map((each) => ({ ...each, detail: "" }))];
}

export function unknownAmong(problems: readonly Found[], scope: TestScope): Found[] {
  // A failure of speech has a line for each direction.
  const partsOf = (problem: Found): Found[] =>
    problem.type === "BadSpeech"
      ? problem.message.split("\n").map((message) => ({ ...problem, message }))
      : [problem];
  return problems.filter((problem) => partsOf(problem).some((part) => !isKnown(scope, part)));
}
