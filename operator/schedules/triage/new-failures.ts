// The tests that failed in a slot after a pass. Pure.
import { requestText, type TestRun } from "../../../core/cluster/test-run.ts";
import { slotOf } from "../../../core/cluster/test-schedule.ts";
import type { Build, TriageCase } from "../../../core/cluster/triage.ts";

/** `history` has the schedule's runs, of any slot. An error is no verdict, and is looked past. */
export function newFailures(slot: readonly TestRun[], history: readonly TestRun[]): TriageCase[] {
  return slot.flatMap((run) => {
    const failed = run.status.tests?.filter(({ outcome }) => outcome === "failed") ?? [];
    if (failed.length === 0) return [];
    const request = requestText(run.spec);
    const earlier = history
      .filter((other) => slotOf(other) < slotOf(run) && requestText(other.spec) === request)
      .sort((a, b) => (slotOf(a) < slotOf(b) ? 1 : -1));
    return failed.flatMap(({ name: test }) => {
      const last = earlier.find((other) => verdictOf(other, test));
      if (!last || verdictOf(last, test) === "failed") return [];
      return { run: run.metadata.name, test, bad: buildOf(run, last), good: buildOf(last, run) };
    });
  });
}

function verdictOf({ status }: TestRun, test: string): "passed" | "failed" | undefined {
  const outcome = status.tests?.find(({ name }) => name === test)?.outcome;
  if (outcome === "passed" || outcome === "failed") return outcome;
  if (outcome === "known") return "passed";
  // A long list of tests is cut to its failures.
  return outcome === undefined &&
    status.phase === "Passed" &&
    status.tests?.length !== status.counts?.total
    ? "passed"
    : undefined;
}

/** An image's tag may have moved between the two runs. Then only its digest names the build. */
function buildOf({ spec, status }: TestRun, other: TestRun): Build {
  const hasMoved =
    status.imageDigest !== other.status.imageDigest && status.imageDigest?.includes("@");
  const image = spec.image !== undefined && hasMoved ? status.imageDigest : spec.image;
  return { ...(status.trial && { trial: status.trial }), ...(image && { image }) };
}
