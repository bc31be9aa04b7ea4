// The reports that a build with sanitizers, or valgrind, writes into the log.
import { stripVTControlCharacters } from "node:util";

const FIRST_LINE =
  /(ERROR|WARNING): (\w+Sanitizer)|\S: runtime error: |LeakSanitizer has encountered/;
const LAST_LINE = /^SUMMARY: \w+Sanitizer/;
/** UndefinedBehaviorSanitizer writes one line, and a stack only if it is told to. */
const SEQUEL = /^\s*#\d+ |^SUMMARY: |: note: /;
const LONGEST = 200;
const QUOTED_LINES = 12;

/** A headline, the frames of its place, and then more up to an empty line. */
const VALGRIND = /^==\d+== (?!Process terminating)\S.*\n==\d+== +at 0x.*(\n==\d+== +\S.*)*/gm;

export interface SanitizerReport {
  tool: "sanitizer" | "valgrind";
  /** Memory was still allocated at the exit, or the check for that could not run. */
  isLeak: boolean;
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
      .filter((line) => line.startsWith("=="))
      .join("\n")
      .match(VALGRIND) ?? [];
  return [
    ...reports.map((lines) => reportOf("sanitizer", lines)),
    ...ofValgrind.map((text) => reportOf("valgrind", text.split("\n"))),
  ];
}

function reportOf(tool: SanitizerReport["tool"], lines: string[]): SanitizerReport {
  return {
    tool,
    isLeak: /LeakSanitizer| in loss record /.test(lines[0] ?? ""),
    text: lines.join("\n"),
    quote: lines
      .filter((line) => line.trim() !== "")
      .filter((line, index) => index < QUOTED_LINES || LAST_LINE.test(line))
      .join("\n"),
  };
}
