import { createWriteStream } from "node:fs";
import { mkdir, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import { pipeline } from "node:stream/promises";
import { artifactUrl } from "../../core/cluster/runner-protocol.ts";
import { FINAL_PHASES, requestText, type TestRun } from "../../core/cluster/test-run.ts";
import { JUNIT_FILE, RESULT_VERSION, type TestResult } from "../../core/results/run-result.ts";
import { renderJunit } from "../../runner-image/run/report/junit.ts";
import { download } from "./forward.ts";
import type { Kubectl } from "./kubectl.ts";

/** A CI job always gets a report: without the runner's own, one made from the status. */
export async function saveJunit(kubectl: Kubectl, run: TestRun, file: string): Promise<void> {
  await mkdir(dirname(file), { recursive: true });
  const save = (body: AsyncIterable<Uint8Array>): Promise<void> =>
    pipeline(body, createWriteStream(file));
  const isStored = run.status.artifacts === "Complete" || run.status.artifacts === "Partial";
  // The runner's report knows neither of an earlier attempt, nor of the rest of the slot.
  const hasCrashedBefore = run.status.retries?.some(({ failures }) => failures?.[0]?.crashed);
  const isRunners = !hasCrashedBefore && run.status.conditions?.[0]?.reason !== "TrialUntested";
  const saved =
    isStored &&
    isRunners &&
    (await download(kubectl, artifactUrl(run, JUNIT_FILE), save).catch((error: Error) =>
      console.error(`The report holds only what the status does: ${error.message}`),
    ));
  if (!saved) await writeFile(file, fromStatus(run));
}

function fromStatus({ metadata, spec, status }: TestRun): string {
  const tests = (status.tests ?? []).map(
    ({ name, outcome, durationMs = 0, message }): TestResult => ({
      name,
      outcome: outcome === "running" ? "errored" : outcome,
      durationMs,
      failure:
        outcome === "passed" || outcome === "skipped"
          ? undefined
          : { type: outcome, message: message ?? status.message ?? "", detail: "" },
      steps: [],
      kpis: {},
      elements: [],
    }),
  );
  const outcome = FINAL_PHASES.find((phase) => phase === status.phase) ?? "Errored";
  return renderJunit({
    name: requestText(spec),
    startedAt: new Date(status.startTime ?? metadata.creationTimestamp),
    result: {
      version: RESULT_VERSION,
      outcome,
      message: status.message ?? "",
      tests,
      faults: [],
      notes: [],
      programs: [],
    },
    outputs: new Map(),
  });
}
