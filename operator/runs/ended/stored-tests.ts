// A runner uploads each finished test at once, but reports at most once a second. So when it dies,
// its folder may know more than its last report.
import { MAX_TESTS, summaryOf } from "../../../core/cluster/runner-protocol.ts";
import type { TestRunStatus, TestSummary } from "../../../core/cluster/test-run.ts";
import { readResult } from "../../../core/results/read-result.ts";
import type { ArtifactStore, AttemptId } from "../../artifacts/store.ts";

export interface Stored {
  hasFiles: boolean;
  /** Those with a verdict. */
  tests: TestSummary[];
}

export async function readStored(store: ArtifactStore, id: AttemptId): Promise<Stored> {
  const [files, result] = await Promise.all([store.list(id), readResult(store.folder(id))]);
  const tests = (result?.tests ?? [])
    .filter(({ outcome }) => ["passed", "failed", "known"].includes(outcome))
    .map(summaryOf);
  return { hasFiles: files.length > 0, tests };
}

/** Adds the `finished` tests that the status lacks, and ends the one that was still running. Pure. */
export function settleTests(
  status: TestRunStatus,
  finished: readonly TestSummary[],
): { status: TestRunStatus; cutShort?: string } {
  if (!status.counts) return { status };
  const counts = { ...status.counts };
  const tests = new Map(status.tests?.map((test) => [test.name, test]));
  const settle = (test: TestSummary): void => {
    const known = tests.get(test.name);
    if (
      test.outcome === "running" ||
      (known ? known.outcome !== "running" : tests.size >= MAX_TESTS)
    )
      return;
    tests.set(test.name, test);
    if (test.outcome !== "known") counts[test.outcome]++;
  };
  finished.forEach(settle);
  const running = [...tests.values()].filter(({ outcome }) => outcome === "running");
  for (const test of running) settle({ ...test, outcome: "errored" });
  const passed = `${counts.passed}/${counts.total}`;
  return {
    status: { ...status, tests: [...tests.values()], counts, passed },
    cutShort: running[0]?.name,
  };
}
