import { text } from "node:stream/consumers";
import { artifactUrl } from "../../core/cluster/runner-protocol.ts";
import { FINAL_PHASES, requestText, type TestRun } from "../../core/cluster/test-run.ts";
import { JUNIT_FILE } from "../../core/results/run-result.ts";
import { type Outline, renderOutline } from "../../runner-image/run/report/junit.ts";
import { downloadFrom, forward, type Forward } from "./forward.ts";
import type { Kubectl } from "./kubectl.ts";

/** A CI job always gets a report of each run: without the runner's own, one made from the status. */
export async function junitOf(kubectl: Kubectl, runs: readonly TestRun[]): Promise<string[]> {
  const warn = (error: Error): undefined => {
    console.error(`The report holds only what the status does: ${error.message}`);
  };
  const operator = runs.some(hasOwnReport) ? await forward(kubectl).catch(warn) : undefined;
  const reports: string[] = [];
  for (const run of runs) {
    const own = operator && hasOwnReport(run) && (await stored(operator, run).catch(warn));
    reports.push(own || fromStatus(run));
  }
  operator?.close();
  return reports;
}

function hasOwnReport({ status }: TestRun): boolean {
  const isStored = status.artifacts === "Complete" || status.artifacts === "Partial";
  // The runner's report knows neither of an earlier attempt, nor of the other runs.
  const hasCrashedBefore = status.retries?.some(({ failures }) => failures?.[0]?.crashed);
  return isStored && !hasCrashedBefore && status.conditions?.[0]?.reason !== "TrialUntested";
}

async function stored(operator: Forward, run: TestRun): Promise<string | undefined> {
  let xml = "";
  await downloadFrom(
    operator,
    artifactUrl(run, JUNIT_FILE),
    async (body) => (xml = await text(body)),
  );
  // A run that is stopped between two tests may have left a report that says otherwise.
  const isGreen = /<testsuites [^>]* failures="0" errors="0"/.test(xml);
  return isGreen === (run.status.phase === "Passed") ? xml : undefined;
}

function fromStatus({ metadata, spec, status }: TestRun): string {
  const tests = (status.tests ?? []).map(
    ({ name, outcome, durationMs = 0, message }): Outline["tests"][number] => ({
      name,
      outcome: outcome === "running" ? "errored" : outcome,
      durationMs,
      failure:
        outcome === "passed" || outcome === "skipped"
          ? undefined
          : { type: outcome, message: message ?? status.message ?? "", detail: "" },
    }),
  );
  return renderOutline({
    name: requestText(spec),
    startedAt: new Date(status.startTime ?? metadata.creationTimestamp),
    outcome: FINAL_PHASES.find((phase) => phase === status.phase) ?? "Errored",
    message: status.message ?? "",
    tests,
  });
}
