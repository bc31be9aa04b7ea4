// What a daemon's end, and its log, say about the build.
import { constants } from "node:os";
import { CheckFailed } from "../errors.ts";
import type { TestScope } from "../scope/test-scope.ts";
import type { Ending } from "./owned-process.ts";
import { sanitizerReports } from "./sanitizers.ts";

const CRASHES = ["SIGABRT", "SIGBUS", "SIGFPE", "SIGILL", "SIGSEGV", "SIGSYS", "SIGTRAP"] as const;
/** A shell or ssh tells of a signal by adding this to its number. */
const SIGNALLED = 128;

/** The signal with which a program ends itself over a fault of its own. */
export function crashSignal({ signal, status }: Ending): string | undefined {
  return CRASHES.find((name) => name === signal || status === SIGNALLED + constants.signals[name]);
}

/** It has chosen to exit with an error. */
export function isErrorExit({ status }: Ending): boolean {
  return status !== undefined && status > 0 && status < SIGNALLED;
}

/**
 * Notes the leaks and the reports that the lab knows, and returns the failure for any other.
 * `reported` says whether there was any report, which makes a program exit with an error.
 */
export function reviewSanitizers(
  scope: TestScope,
  name: string,
  log: readonly string[],
): { reported: boolean; failure: CheckFailed | undefined } {
  const { known_reports = [] } = scope.run.plan.settings.sanitizers;
  const known = known_reports.map((text) => new RegExp(text, "m"));
  const reports = sanitizerReports(log);
  const grave = reports.filter(({ tool, isLeak, text, quote }) => {
    if (!isLeak && !known.some((pattern) => pattern.test(text))) return true;
    // Without what differs from one process to the next, the same report is noted once.
    const gist = quote.split("\n").at(isLeak && tool === "sanitizer" ? -1 : 0) ?? "";
    const kind = isLeak ? "a leak report" : `a known ${tool} report`;
    scope.run.note(`${name} has ${kind} in its log: ${gist.replace(/==\d+==| on .*0x.*/g, "")}`);
    return false;
  });
  const [first] = grave;
  const more = grave.length > 1 ? ` (and ${grave.length - 1} more)` : "";
  const message = `${name} has a ${first?.tool} report${more}: ${first?.quote}`;
  return {
    reported: reports.length > 0,
    failure: first && new CheckFailed("SanitizerReport", message),
  };
}
