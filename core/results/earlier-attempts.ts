// What a run's verdict keeps of the attempts that were given up for a device's fault. No device
// makes a daemon crash, so other hardware cannot acquit the build of that.
import type { RunResult, TestResult } from "./run-result.ts";

/** A test that failed in such an attempt. */
export interface EarlierFailure {
  attempt: number;
  name: string;
  message?: string | undefined;
  crashed?: boolean | undefined;
}

type Verdict = Pick<RunResult, "outcome" | "message">;

const CRASHES = ["DaemonDied", "SanitizerReport", "Crashed"];
/** A failure has the type of its first problem, and a line for each further one. */
const CRASH_LINE = /^\S+ (crashed with SIG|has a \w+ report|.* while stopping\b)/m;
const MAX_NAMED = 3;
const LONGEST_CAUSE = 150;

/** A program has died, or a sanitizer has reported on it. */
export function hasCrashed({ outcome, failure }: TestResult): boolean {
  if (outcome !== "failed" || !failure) return false;
  return CRASHES.includes(failure.type) || CRASH_LINE.test(failure.message);
}

export function verdictAfter(earlier: readonly EarlierFailure[], last: Verdict): Verdict {
  if (earlier.length === 0) return last;
  const hasCrash = earlier.some(({ crashed }) => crashed);
  const outcome = hasCrash && last.outcome !== "Cancelled" ? "Failed" : last.outcome;
  const message = hasCrash
    ? `${describeEarlier(earlier)}. Then: ${last.message}`
    : `${last.message}. ${describeEarlier(earlier)}`;
  return { outcome, message };
}

/** Crashes first. */
function describeEarlier(earlier: readonly EarlierFailure[]): string {
  const named = earlier
    .toSorted((a, b) => Number(b.crashed === true) - Number(a.crashed === true))
    .slice(0, MAX_NAMED)
    .map(
      ({ attempt, name, message }) => `In attempt ${attempt}, ${name} failed: ${causeOf(message)}`,
    );
  const more = earlier.length - named.length;
  return named.join(". ") + (more > 0 ? ` (and ${more} more)` : "");
}

/** The beginning of a failure's message, without the log that it quotes. */
export function causeOf(message = ""): string {
  const [cause = ""] = message.split(/\n|\.? Its log ends:/);
  return cause.slice(0, LONGEST_CAUSE).replace(/\p{Cs}$/u, "");
}

/** The last attempt's tests, with each that crashed earlier in the place of its repetition. */
export function withCrashes<T extends { name: string }>(
  tests: readonly T[],
  crashed: readonly T[],
): T[] {
  return [...new Map([...tests, ...crashed].map((test) => [test.name, test])).values()];
}

/** The run's result, from that of its last attempt and those of the attempts that met a fault. */
export function resultAfter(faulted: readonly RunResult[], last: RunResult): RunResult {
  const earlier = faulted.flatMap(({ tests }, index) =>
    tests
      .filter(({ outcome }) => outcome === "failed")
      .map((test) => ({
        attempt: index + 1,
        name: test.name,
        message: test.failure?.message,
        crashed: hasCrashed(test),
      })),
  );
  if (earlier.length === 0) return last;
  const crashed = faulted.flatMap(({ tests }) => tests.filter(hasCrashed));
  return { ...last, ...verdictAfter(earlier, last), tests: withCrashes(last.tests, crashed) };
}
