import { mkdir, rm } from "node:fs/promises";
import { join } from "node:path";
import { writeWhole } from "../../../core/documents/whole-file.ts";
import {
  CHECKPOINT_FILE,
  JUNIT_FILE,
  RESULT_FILE,
  type RunResult,
} from "../../../core/results/run-result.ts";
import { type JunitRun, renderJunit } from "./junit.ts";

/** Writes `junit.xml`, then `result.json`, whose presence says that the folder is complete. */
export async function writeReports(
  outputDir: string,
  suite: { name: string; scenarios: readonly string[] },
  run: Pick<JunitRun, "result"> & Partial<Omit<JunitRun, "name">>,
): Promise<void> {
  const name = [suite.name, suite.scenarios.join("+")].filter(Boolean).join(":");
  await mkdir(outputDir, { recursive: true });
  await writeWhole(
    join(outputDir, JUNIT_FILE),
    renderJunit({ name, startedAt: new Date(), outputs: new Map(), ...run }),
  );
  await writeResult(outputDir, run.result);
  await rm(join(outputDir, CHECKPOINT_FILE), { force: true });
}

export function writeResult(outputDir: string, result: RunResult): Promise<void> {
  return writeWhole(join(outputDir, RESULT_FILE), `${JSON.stringify(result, undefined, 2)}\n`);
}
