// What a daemon's end, and its log, say about the build.
import { constants } from "node:os";
import { CheckFailed, LabError } from "../errors.ts";
import type { TestScope } from "../scope/test-scope.ts";
import type { Ending } from "../../../core/process/owned-process.ts";
import { sanitizerReports } from "./sanitizers.ts";

const CRASHES = ["SIGABRT", "SIGBUS", "SIGFPE", "SIGILL", "SIGSEGV", "SIGSYS", "SIGTRAP"] as const;
/** A shell or ssh tells of a signal by adding this to its number. */
const SIGNALLED = 128;
const WITHOUT_LEAK_CHECK = "ASAN_OPTIONS=detect_leaks=0 does without that";

/** The signal with which a program ends itself over a fault of its own. */
export function crashSignal({ signal, status }: Ending): string | undefined {
  return CRASHES.find((name) => name === signal || status === SIGNALLED + constants.signals[name]);
}

/** It has chosen to exit with an error. */
export function isErrorExit({ status }: Ending): boolean {
  return status !== undefined && status > 0 && status < SIGNALLED;
}

/**
 * Notes the reports that the lab knows, and returns a failure for each other kind. `reported` says
 * whether there was any report, which makes a program exit with an error.
 */
export function reviewSanitizers(
  scope: TestScope,
  name: string,
  log: readonly string[],
): { reported: boolean; failures: Error[] } {
  const { known_reports = [] } = scope.run.plan.settings.sanitizers;
  const known = known_reports.map((text) => new RegExp(text, "m"));
  const reports = sanitizerReports(log);
  // Without what differs from one process to the next, the same report counts once.
  const gistOf = (text: string): string => text.replace(/==\d+==| on .*0x.*|0x\w+/g, "");
  const distinct = new Map(reports.map((report) => [gistOf(report.text), report]));
  const failures = [...distinct.values()].flatMap(({ tool, isFailedCheck, text, quote }) => {
    if (known.some((pattern) => pattern.test(text))) {
      const [headline] = gistOf(quote).split("\n");
      scope.run.note(`${name} has a known ${tool} report in its log: ${headline}`);
      return [];
    }
    return isFailedCheck
      ? new LabError(`${name} could not be checked for leaks. ${WITHOUT_LEAK_CHECK}: ${quote}`)
      : new CheckFailed("SanitizerReport", `${name} has a ${tool} report: ${quote}`);
  });
  return { reported: reports.length > 0, failures };
}
