// A comparison for a CI server: a case for each test, which fails if the build has changed it.
import { type Outline, renderOutline } from "../../runner-image/run/report/junit.ts";
import type { Comparison } from "./comparison.ts";

export function junitOf({ changes, runs, uncompared }: Comparison, headline: string): string {
  const caseOf = (name: string): Outline["tests"][number] => {
    const own = changes.filter(({ tests }) => tests.includes(name)).map(({ summary }) => summary);
    if (own.length > 0) {
      const message = own[0] + (own.length > 1 ? ` (and ${own.length - 1} more)` : "");
      return {
        name,
        outcome: "failed",
        failure: { type: "Change", message, detail: own.join("\n") },
      };
    }
    const omission = uncompared.find(({ test }) => test === name);
    if (!omission) return { name, outcome: "passed" };
    const failure = { type: "NotCompared", message: omission.reason, detail: "" };
    return { name, outcome: omission.isTrouble ? "errored" : "known", failure };
  };
  const tests = [...new Set([...runs, ...uncompared].map(({ test }) => test))].sort().map(caseOf);
  const isIncomplete = runs.length === 0 || tests.some(({ outcome }) => outcome === "errored");
  const outcome = changes.length > 0 ? "Failed" : isIncomplete ? "Errored" : "Passed";
  const startedAt = new Date(performance.timeOrigin);
  return renderOutline({ name: "compare", startedAt, outcome, message: headline, tests });
}
