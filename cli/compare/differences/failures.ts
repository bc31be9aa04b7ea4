// What failed runs mean for a comparison. Unlike a field that varies, a failure is never noise.
import type { TestResult } from "../../../core/results/run-result.ts";
import type { Change } from "./changes.ts";
import type { Runs } from "./differences.ts";

/** The runner's words for a daemon's crash, and for a report of a sanitizer or of valgrind. */
const CRASH = /^\S+ (?:(?:crashed with|was killed by) SIG\w+|has an? \S+ report)/m;

export interface Uncompared {
  test: string;
  reason: string;
  /** False if the test itself has chosen so, or if a known fault has. */
  isTrouble: boolean;
}

/** One for each test and kind of crash that only the bad build has shown, however seldom. */
export function crashesIn(all: readonly Runs[]): Change[] {
  return all.flatMap(({ test, ...sides }) => {
    const crashesOn = (side: "good" | "bad"): string[] =>
      sides[side].flatMap(({ result }) => crashOf(result) ?? []);
    const fresh = crashesOn("bad").filter((crash) => !crashesOn("good").includes(crash));
    return [...new Set(fresh)].map((bad) => {
      const summary = `Crash in ${test}: ${bad}`;
      return {
        kind: "verdict",
        summary,
        good: "(none)",
        bad,
        tests: [test],
        alsoOn: [],
        alsoIn: [],
      };
    });
  });
}

/** The tests that did not run to their end on both builds, unless a change tells of that. */
export function uncomparedIn(all: readonly Runs[], changes: readonly Change[]): Uncompared[] {
  const told = changes.flatMap(({ kind, tests }) => (kind === "verdict" ? tests : []));
  return all.flatMap((runs) => {
    const { test, good, bad } = runs;
    if (told.includes(test)) return [];
    const failure = describeFailures(runs, "good") ?? describeFailures(runs, "bad");
    if (failure) return { test, reason: failure, isTrouble: true };
    const both = [...good, ...bad];
    if (both.some(({ result }) => result.outcome === "skipped"))
      return { test, reason: "it skips itself", isTrouble: false };
    const isMute = both.every(({ result, sequence }) => result.outcome === "known" && !sequence[0]);
    return isMute ? { test, reason: "it meets a known fault at once", isTrouble: false } : [];
  });
}

function describeFailures(runs: Runs, side: "good" | "bad"): string | undefined {
  const failed = runs[side].filter(({ result }) => result.outcome === "failed");
  const [line] = failed[0]?.result.failure?.message.split("\n") ?? [];
  if (failed.length === 0) return undefined;
  return `it has failed in ${failed.length} of ${runs[side].length} runs on the ${side} build: ${line}`;
}

function crashOf({ outcome, failure }: TestResult): string | undefined {
  if (outcome === "known" || !failure) return undefined;
  const [death] = failure.type === "DaemonDied" ? failure.message.split(/[.:] |\n/) : [];
  // Its address may be another in the next run.
  return (CRASH.exec(failure.message)?.[0] ?? death)?.replace(/_[\d.]+ /, " ");
}
