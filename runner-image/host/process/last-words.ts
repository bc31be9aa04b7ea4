// The part of a daemon's log that says why it has ended.
import { QUOTES } from "../scope/known-faults.ts";

const QUOTED_LINES = 10;
const CAUSE = new RegExp(
  [
    // glibc
    String.raw`^(?:\w*(?:alloc|free)\w*|munmap_chunk|mremap_chunk) ?\(\): `,
    String.raw`^(?:double free or corruption|corrupted (?:size|double-linked)|Fatal glibc error)`,
    String.raw`^\*\*\* .* \*\*\*|: Assertion .* failed`,
    // libosmocore, talloc, C++ and the sanitizers
    String.raw`^Assert failed |^msgb\(0x\w+\): `,
    String.raw`Bad talloc magic value|^talloc: |^Type mismatch: name`,
    "^terminate called ",
    String.raw`ERROR: (?!Leak)\w+Sanitizer`,
  ].join("|"),
);
const REPORT_HEAD = /talloc report on /;
const REPORT_ENTRY = /contains +\d+ bytes in|^ +reference to: /;
const LOG_ENTRY = /^\d{17} /;

/** The line with which a program that crashes has given its reason. */
export function crashCause(log: readonly string[]): string | undefined {
  return log.findLast((line) => CAUSE.test(line));
}

/** The last lines, up to `cause` if there is one. */
export function describeLog(log: readonly string[], cause?: string): string {
  const end = cause === undefined ? log.length : log.lastIndexOf(cause) + 1;
  const last = withoutMemoryReports(log.slice(0, end)).slice(-QUOTED_LINES);
  return last.length === 0 ? "Its log is empty." : `${QUOTES.log}\n${last.join("\n")}`;
}

/** A daemon that aborts lists its memory. The name of an entry can be a text of many lines. */
function withoutMemoryReports(log: readonly string[]): string[] {
  const kept: string[] = [];
  let reportAt: number | undefined;
  for (const line of log) {
    if (LOG_ENTRY.test(line)) reportAt = undefined;
    if (REPORT_HEAD.test(line)) reportAt ??= kept.length;
    if (REPORT_HEAD.test(line) || REPORT_ENTRY.test(line)) kept.length = reportAt ?? kept.length;
    else if (line.trim() !== "") kept.push(line);
  }
  return kept;
}
