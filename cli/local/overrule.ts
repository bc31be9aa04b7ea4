// A verdict that only the whole command can give takes the place of the runner's.
import { rm } from "node:fs/promises";
import { join } from "node:path";
import { parseSuiteSpec } from "../../core/lab/request/suite-spec.ts";
import {
  JUNIT_FILE,
  REPORT_FILE,
  RESULT_FILE,
  type RunResult,
} from "../../core/results/run-result.ts";
import { writeReports } from "../../runner-image/run/report/write-reports.ts";
import type { Finished } from "./progress.ts";

export async function overrule(
  finished: Finished,
  verdict: Pick<RunResult, "outcome" | "message">,
): Promise<Finished> {
  const { name, folder } = finished;
  const result = { ...finished.result, ...verdict };
  const { suite, scenarios } = parseSuiteSpec(name);
  for (const file of [REPORT_FILE, JUNIT_FILE, RESULT_FILE])
    await rm(join(folder, file), { force: true });
  await writeReports(folder, { name: suite, scenarios }, { result });
  const { writeReportPage } = await import("../../core/pages/report.ts");
  return { ...finished, result, report: finished.report && (await writeReportPage(folder, name)) };
}
