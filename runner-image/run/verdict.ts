import { clip } from "../../core/documents/clip.ts";
import { cut } from "../../core/results/fit.ts";
import type { RunResult, TestResult } from "../../core/results/run-result.ts";
import { Cancelled, LabError } from "../host/errors.ts";

/** Each test that was not run repeats the reason, and so gets less of it. */
const LONGEST = { reason: 6000, repeated: 400, cause: 1000 };

type Verdict = Pick<RunResult, "outcome" | "message" | "faults">;

/** `stop` is what ended the run early, if anything did. */
export function verdictOf(
  tests: TestResult[],
  stop: Error | undefined,
  isSession = false,
): Verdict {
  if (stop instanceof Cancelled) return { outcome: "Cancelled", message: stop.message, faults: [] };
  if (stop) {
    const message = cut(stop.message, LONGEST.reason, "the logs");
    const deviceId = stop instanceof LabError ? stop.deviceId : undefined;
    return { outcome: "Errored", message, faults: deviceId ? [{ deviceId, message }] : [] };
  }
  const ran = tests.filter((test) => test.outcome !== "skipped");
  const failed = ran.filter(({ outcome }) => outcome !== "passed" && outcome !== "known");
  const [first] = failed;
  if (first) {
    const more = failed.length > 1 ? ` (and ${failed.length - 1} more)` : "";
    const cause = first.failure?.message.split("\n")[0]?.replace(/ Its log ends:$/, "");
    return {
      outcome: "Failed",
      message: `${first.name}${more}: ${clip(cause ?? "", LONGEST.cause)}`,
      faults: [],
    };
  }
  if (ran.length === 0) return { outcome: "Errored", message: "No test has run", faults: [] };
  return { outcome: "Passed", message: isSession ? "The session is over" : tally(ran), faults: [] };
}

function tally(ran: TestResult[]): string {
  const known = ran.filter(({ outcome }) => outcome === "known").length;
  const passed = ran.length - known === 1 ? "1 test passed" : `${ran.length - known} tests passed`;
  return known > 0 ? `${passed}, and ${known} met a known fault` : passed;
}

/** The result of a test that was not selected, or that the run did not get to. */
export function notRun(
  test: { file: string; selected: boolean },
  stop: Error | undefined,
): TestResult {
  const result = { name: test.file, durationMs: 0, steps: [], kpis: {}, elements: [] };
  if (!test.selected || !stop) return { ...result, outcome: "skipped" };
  const failure = {
    type: "NotRun",
    message: `Not run: ${cut(stop.message, LONGEST.repeated, "the logs")}`,
    detail: "",
  };
  return { ...result, outcome: "errored", failure };
}
