// What a TestRun's final status keeps of the tests that failed before a retry. Pure.
import type { TestRunStatus, TestSummary } from "../../core/cluster/test-run.ts";
import { FINAL_PHASES } from "../../core/cluster/test-run.ts";
import { verdictAfter, withCrashes } from "../../core/results/earlier-attempts.ts";

/** The status has limited room. */
const MAX_FAILURES = 20;

/** Crashes first. Undefined if there are none. */
export function failuresOf({ tests = [] }: TestRunStatus): TestSummary[] | undefined {
  const failed = tests
    .filter(({ outcome }) => outcome === "failed")
    .sort((a, b) => Number(b.crashed === true) - Number(a.crashed === true));
  return failed.length > 0 ? failed.slice(0, MAX_FAILURES) : undefined;
}

/** `hasFault` says that the last attempt has met a device's fault too. Any other phase stays. */
export function afterRetries(status: TestRunStatus, hasFault: boolean): TestRunStatus {
  const outcome = FINAL_PHASES.find((phase) => phase === status.phase);
  const last = hasFault ? [{ attempt: status.attempt ?? 1, failures: failuresOf(status) }] : [];
  const attempts = [...(status.retries ?? []), ...last];
  const earlier = attempts.flatMap(({ attempt, failures = [] }) =>
    failures.map((test) => ({ ...test, attempt })),
  );
  if (!outcome || earlier.length === 0) return status;
  const { outcome: phase, message } = verdictAfter(earlier, {
    outcome,
    message: status.message ?? "",
  });
  const crashes = attempts.flatMap(({ failures = [] }) => failures.filter((each) => each.crashed));
  return { ...status, phase, message, ...(crashes.length > 0 && recounted(status, crashes)) };
}

function recounted({ tests = [], counts }: TestRunStatus, crashes: TestSummary[]): TestRunStatus {
  const merged = { tests: withCrashes(tests, crashes) };
  if (!counts) return merged;
  const next = { ...counts };
  for (const name of new Set(crashes.map((test) => test.name))) {
    // A long list is cut to its failures.
    const { outcome = "passed" } = tests.find((test) => test.name === name) ?? {};
    if (outcome !== "known" && outcome !== "running")
      next[outcome] = Math.max(next[outcome] - 1, 0);
    next.failed++;
  }
  return { ...merged, counts: next, passed: `${next.passed}/${next.total}` };
}
