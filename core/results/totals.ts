// Results in a few words.
import type { FastClock, RunResult } from "./run-result.ts";

/** Such as `4/5`: the tests that passed, of those that ran. */
export function scoreOf(...results: RunResult[]): string {
  const ran = results.flatMap(({ tests }) => tests).filter((test) => test.outcome !== "skipped");
  return `${ran.filter((test) => test.outcome === "passed").length}/${ran.length}`;
}

/** A failure says most about the build, so it comes first. */
export function worstOutcome(results: readonly RunResult[]): RunResult["outcome"] {
  const order = ["Failed", "Errored", "Cancelled"] as const;
  return order.find((worst) => results.some(({ outcome }) => outcome === worst)) ?? "Passed";
}

export function describeClock({ networkMs, realMs }: FastClock): string {
  return `fast clock: ${inSeconds(networkMs)} of network time in ${inSeconds(realMs)}`;
}

/** `realMs` is how long they took together. */
export function describeTotals(results: readonly RunResult[], realMs: number): string {
  const passed = results.filter(({ outcome }) => outcome === "Passed").length;
  const clocks = results.flatMap(({ fastClock }) => fastClock ?? []);
  const networkMs = clocks.reduce((sum, clock) => sum + clock.networkMs, 0);
  const time =
    clocks.length > 0
      ? `, on a ${describeClock({ networkMs, realMs })}`
      : ` in ${inSeconds(realMs)}`;
  return `${passed}/${results.length} suites and ${scoreOf(...results)} tests passed${time}`;
}

export function inSeconds(milliseconds: number): string {
  return `${(milliseconds / 1000).toFixed(1)} s`;
}
