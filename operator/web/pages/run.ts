import { z } from "zod";
import { artifactUrl } from "../../../core/cluster/runner-protocol.ts";
import type { TestRun } from "../../../core/cluster/test-run.ts";
import { scheduleOf } from "../../../core/cluster/test-schedule.ts";
import { runFolderPage, type Links } from "../../../core/pages/run-folder.ts";
import type { Overview } from "../../overview.ts";

const querySchema = z.object({
  attempt: z.coerce.number().int().min(1).max(9999).optional().catch(undefined),
  test: z.string().optional().catch(undefined),
});

export async function runPage(view: Overview, run: TestRun, query: unknown): Promise<object> {
  const latest = run.status.attempt ?? 1;
  const { attempt: wanted = latest, test: asked } = querySchema.parse(query);
  const attempt = Math.min(wanted, latest);
  const isLatest = attempt === latest;
  const folder = {
    path: view.artifactFolder(run, attempt),
    files: await view.artifacts(run, attempt),
    isRunning: isLatest && (run.status.phase === "Starting" || run.status.phase === "Running"),
    ...(isLatest && { testsSoFar: run.status.tests, resources: run.status.resources }),
  };
  const links: Links = {
    file: (path) => artifactUrl(run, path, attempt),
    chart: (test) => `?${new URLSearchParams({ attempt: String(attempt), test }).toString()}`,
    archive: artifactUrl(run, undefined, attempt),
  };
  return {
    run,
    attempt,
    isLatest,
    missingAttempt: wanted > latest && wanted,
    schedule: scheduleOf(run),
    waiting: view.queue().find((entry) => entry.run.metadata.uid === run.metadata.uid)?.message,
    ...(await runFolderPage(folder, links, asked)),
  };
}
