import type { TestRun } from "../../../core/cluster/test-run.ts";
import type { Finding } from "../../../core/cluster/triage.ts";
import { causeOf } from "../../../core/results/earlier-attempts.ts";

/** A repetition that passes does not undo a crash. `runs` are the failed one and its follow-ups. */
export function unlessCrashed(finding: Finding, runs: readonly TestRun[], test: string): Finding {
  const crash = runs
    .flatMap(({ status }) => status.tests ?? [])
    .find(({ name, crashed }) => name === test && crashed);
  if (!crash || finding.label !== "Flaky") return finding;
  return { label: "Crash", message: `It crashes now and then: ${causeOf(crash.message)}` };
}
