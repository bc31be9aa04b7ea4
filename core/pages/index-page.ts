// `index.html`: the verdicts of several suites, each leading to its report.
import { join, relative } from "node:path";
import type { RunResult } from "../results/run-result.ts";
import { describeClock, inSeconds, scoreOf, worstOutcome } from "../results/totals.ts";
import { linkTo, writePage } from "./standalone.ts";

export interface Listed {
  readonly name: string;
  readonly result: RunResult;
  /** The path of its page. */
  readonly report: string | undefined;
}

/** Returns its path. */
export function writeIndexPage(
  folder: string,
  listed: readonly Listed[],
  totals: string,
): Promise<string> {
  const results = listed.map(({ result }) => result);
  const suites = listed.map(({ name, result, report }) => ({
    name,
    url: report && linkTo(relative(folder, report)),
    outcome: result.outcome,
    rehearsal: result.rehearsal,
    score: scoreOf(result),
    time: result.fastClock
      ? describeClock(result.fastClock)
      : inSeconds(result.tests.reduce((sum, test) => sum + test.durationMs, 0)),
    message: result.outcome === "Passed" ? "" : result.message,
  }));
  return writePage(join(folder, "index.html"), "index", {
    name: "All suites",
    outcome: worstOutcome(results),
    trial: results.find(({ trial }) => trial)?.trial,
    totals,
    suites,
  });
}
