import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { z } from "zod";
import { parseJson } from "../../../core/api/object.ts";
import { artifactUrl } from "../../../core/api/runner-protocol.ts";
import type { TestRun } from "../../../core/api/test-run.ts";
import { CAPTURE_FILE, RESULT_FILE, runResultSchema } from "../../../core/results/run-result.ts";
import type { RunResult } from "../../../core/results/run-result.ts";
import type { Artifact } from "../../artifacts/store.ts";
import type { LabView } from "../../lab-view.ts";
import { chartOf } from "./chart.ts";
import { scheduleOf } from "./runs.ts";

const MAX_RESULT_BYTES = 8 * 1024 * 1024;

const querySchema = z.object({
  attempt: z.coerce.number().int().min(1).max(9999).optional().catch(undefined),
  test: z.string().optional().catch(undefined),
});

export async function runPage(view: LabView, run: TestRun, query: unknown): Promise<object> {
  const latest = run.status.attempt ?? 1;
  const { attempt = latest, test: asked } = querySchema.parse(query);
  const folder = view.artifactFolder(run, attempt);
  const artifacts = await view.artifacts(run, attempt);
  const result = await readResult(folder, artifacts);
  const link = ({ path, size }: Artifact, prefix: string): object => ({
    name: path.slice(prefix.length),
    size,
    url: artifactUrl(run, path, attempt),
  });

  // Until the result is uploaded, the status has the tests in brief.
  const tests = (result?.tests ?? (attempt === latest ? run.status.tests : []) ?? []).map(
    (test) => {
      const prefix = `${test.name}/`;
      const own = artifacts.filter(({ path }) => path.startsWith(prefix));
      const capture = own.find(({ path }) => path === prefix + CAPTURE_FILE)?.path;
      return { ...test, capture, files: own.map((artifact) => link(artifact, prefix)) };
    },
  );
  const drawable = tests.filter((test) => test.capture !== undefined);
  const drawn =
    drawable.find((test) => test.name === asked) ??
    drawable.find((test) => test.outcome !== "passed") ??
    drawable[0];
  const others = artifacts.filter(({ path }) => !tests.some((t) => path.startsWith(`${t.name}/`)));
  return {
    run,
    attempt,
    isLatest: attempt === latest,
    schedule: scheduleOf(run),
    waiting: view.queue().find((entry) => entry.run.metadata.uid === run.metadata.uid)?.message,
    result,
    tests,
    drawn: drawn?.name,
    chart: drawn?.capture === undefined ? undefined : await chartOf(join(folder, drawn.capture)),
    files: others.map((artifact) => link(artifact, "")),
    archive: artifacts.length > 0 ? artifactUrl(run, undefined, attempt) : undefined,
  };
}

async function readResult(folder: string, artifacts: Artifact[]): Promise<RunResult | undefined> {
  if (!artifacts.some(({ path, size }) => path === RESULT_FILE && size <= MAX_RESULT_BYTES)) {
    return undefined;
  }
  return parseJson(runResultSchema, await readFile(join(folder, RESULT_FILE), "utf8"));
}
