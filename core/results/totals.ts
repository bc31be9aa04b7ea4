// Results in a few words.
import type { FastClock, RunResult } from "./run-result.ts";

/** Such as `4/5`: the tests that passed, of those that ran and met no known fault. */
export function scoreOf(...results: RunResult[]): string {
  const ran = results
    .flatMap(({ tests }) => tests)
    .filter(({ outcome }) => outcome !== "skipped" && outcome !== "known");
  return `${ran.filter((test) => test.outcome === "passed").length}/${ran.length}`;
}

/** Such as `2 with a known fault`, or nothing. */
export function describeKnown(...results: RunResult[]): string[] {
  const { length } = results
    .flatMap(({ tests }) => tests)
    .filter(({ outcome }) => outcome === "known");
  return length === 0 ? [] : [`${length} with a known fault`];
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
  const known = describeKnown(...results)
    .map((text) => ` (and ${text})`)
    .join("");
  const time =
    clocks.length > 0
      ? `, on a ${describeClock({ networkMs, realMs })}`
      : ` in ${inSeconds(realMs)}`;
  return `${passed}/${results.length} suites and ${scoreOf(...results)} tests passed${known}${time}`;
}

export function inSeconds(milliseconds: number): string {
  return `${(milliseconds / 1000).toFixed(1)} s`;
}
