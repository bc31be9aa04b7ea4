// The reports that a build with sanitizers, or valgrind, writes into the log.
import { stripVTControlCharacters } from "node:util";

const FIRST_LINE =
  /(ERROR|WARNING): (\w+Sanitizer)|\S: runtime error: |LeakSanitizer has encountered/;
const LAST_LINE = /^SUMMARY: \w+Sanitizer/;
/** UndefinedBehaviorSanitizer writes one line, and a stack only if it is told to. */
const SEQUEL = /^\s*#\d+ |^SUMMARY: |: note: /;
const LONGEST = 200;
const QUOTED_LINES = 12;

/** It may have a time stamp, and may follow half a line of the daemon's. */
const VALGRIND_LINE = /(==)(?:[\d:.]+ )?(\d+==.*)/;
/** talloc points into its blocks, so valgrind takes all that are in use for possibly lost. */
const NO_LEAK = /^.* are (still reachable|possibly lost) in loss record/;
/** A headline, the frames of its place, and then more up to an empty line. */
const VALGRIND = /^==\d+== (?!Process terminating)\S.*\n==\d+== +at 0x.*(\n==\d+== +\S.*)*/gm;

export interface SanitizerReport {
  tool: "sanitizer" | "valgrind";
  /** LeakSanitizer could not look for leaks, as under a debugger. */
  isFailedCheck: boolean;
  text: string;
  /** Its first lines and its summary. */
  quote: string;
}

export function sanitizerReports(log: readonly string[]): SanitizerReport[] {
  const reports: string[][] = [];
  let open: string[] | undefined;
  const plain = log.map((raw) => stripVTControlCharacters(raw));
  for (const line of plain) {
    if (FIRST_LINE.test(line)) reports.push((open = []));
    else if (open?.[0]?.includes("runtime error: ") && !SEQUEL.test(line)) open = undefined;
    open?.push(line);
    if (LAST_LINE.test(line) || open?.length === LONGEST) open = undefined;
  }
  const ofValgrind =
    plain
      .flatMap((line) => VALGRIND_LINE.exec(line)?.slice(1).join("") ?? [])
      .join("\n")
      .match(VALGRIND)
      ?.filter((text) => !NO_LEAK.test(text)) ?? [];
  return [
    ...reports.map((lines) => reportOf("sanitizer", lines)),
    ...ofValgrind.map((text) => reportOf("valgrind", text.split("\n"))),
  ];
}

function reportOf(tool: SanitizerReport["tool"], lines: string[]): SanitizerReport {
  return {
    tool,
    isFailedCheck: /LeakSanitizer has encountered/.test(lines[0] ?? ""),
    text: lines.join("\n"),
    quote: lines
      .filter((line) => line.trim() !== "")
      .filter((line, index) => index < QUOTED_LINES || LAST_LINE.test(line))
      .join("\n"),
  };
}
