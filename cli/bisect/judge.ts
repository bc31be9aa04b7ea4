// What each run of a bisection says about its build. Pure.
import { isSameFailure, type Symptom } from "../../core/builds/bisect/same-failure.ts";
import type { Step } from "../../core/builds/bisect/search.ts";
import type { RunResult } from "../../core/results/run-result.ts";
import type { FastClock } from "../../core/results/run-result.ts";

interface Tested {
  name: string;
  outcome: string;
  failure?: Symptom | undefined;
  phones?: { label: string }[] | undefined;
}

export interface Trying {
  fastClock?: FastClock | undefined;
  outcome: string;
  message: string;
  /** Its report, or the name of its TestRun. */
  evidence: string;
  tests: readonly Tested[];
  programs?: RunResult["programs"] | undefined;
  labels?: readonly string[];
}

export type Tried = Trying & { build: string };
export type Judged = Step & Pick<Trying, "message" | "evidence">;

/** The failure whose origin is looked for. */
export interface Sought {
  test: string;
  symptom: Symptom;
  /** The other tests that the bad end fails. */
  others: string[];
  programs: Trying["programs"];
}

/** That of the first test which fails at the bad end and, as far as is known, not at the good one. */
export function soughtIn(
  runs: readonly Tried[],
  ends: { good: string; bad: string },
): Sought | undefined {
  const failedIn = ({ tests }: Tried): Tested[] =>
    tests.filter(({ outcome }) => outcome === "failed");
  const run = runs.find((each) => each.build === ends.bad && failedIn(each).length > 0);
  const failed = run ? failedIn(run) : [];
  const old = runs
    .filter(({ build }) => build === ends.good)
    .slice(0, 1)
    .flatMap(failedIn);
  const test = failed.find(({ name }) => !old.some((each) => each.name === name)) ?? failed[0];
  if (!run || !test) return undefined;
  const others = failed.filter((each) => each !== test).map(({ name }) => name);
  return { test: test.name, symptom: symptomOf(test, run), others, programs: run.programs };
}

export function judge(run: Tried, sought: Sought | undefined): Judged {
  const { build, evidence } = run;
  const as = (outcome: Step["outcome"], message = run.message): Judged => ({
    build,
    outcome,
    message,
    evidence,
  });
  const test = run.tests.find(({ name }) => name === sought?.test);
  const hasHeld = test?.outcome === "passed" || test?.outcome === "known";
  if (hasHeld || (run.outcome === "Passed" && test?.outcome !== "skipped")) return as("good");
  if (!sought || test?.outcome !== "failed") return as("untestable");
  const symptom = symptomOf(test, run);
  const [line] = symptom.message.split("\n", 1);
  return isSameFailure(symptom, sought.symptom)
    ? as("bad", `${test.name}: ${line}`)
    : as("untestable", `${test.name} fails in another way: ${line}`);
}

function symptomOf({ failure, phones = [] }: Tested, { labels }: Tried): Symptom {
  return { message: "", ...failure, labels: labels ?? phones.map(({ label }) => label) };
}
