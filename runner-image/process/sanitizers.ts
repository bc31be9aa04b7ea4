// The reports that a build with sanitizers writes into its log.
import { stripVTControlCharacters } from "node:util";

const FIRST_LINE =
  /(ERROR|WARNING): (\w+Sanitizer)|\S: runtime error: |LeakSanitizer has encountered/;
const LAST_LINE = /^SUMMARY: \w+Sanitizer/;
/** UndefinedBehaviorSanitizer writes one line, and a stack only if it is told to. */
const SEQUEL = /^\s*#\d+ |^SUMMARY: |: note: /;
const LONGEST = 200;
const QUOTED_LINES = 12;

export interface SanitizerReport {
  /** Memory was still allocated at the exit, or the check for that could not run. */
  isLeak: boolean;
  text: string;
  /** Its first lines and its summary. */
  quote: string;
}

export function sanitizerReports(log: readonly string[]): SanitizerReport[] {
  const reports: string[][] = [];
  let open: string[] | undefined;
  for (const line of log.map((raw) => stripVTControlCharacters(raw))) {
    if (FIRST_LINE.test(line)) reports.push((open = []));
    else if (open?.[0]?.includes("runtime error: ") && !SEQUEL.test(line)) open = undefined;
    open?.push(line);
    if (LAST_LINE.test(line) || open?.length === LONGEST) open = undefined;
  }
  return reports.map((lines) => ({
    isLeak: lines[0]?.includes("LeakSanitizer") === true,
    text: lines.join("\n"),
    quote: lines
      .filter((line) => line.trim() !== "")
      .filter((line, index) => index < QUOTED_LINES || LAST_LINE.test(line))
      .join("\n"),
  }));
}
