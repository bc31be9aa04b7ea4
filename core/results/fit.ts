// Cuts what a test has said down to what every report can show. Its log has the whole.
import type { Step, TestResult } from "./run-result.ts";

/** Half of what a reader of `result.json` takes. The selected tests share it. */
const RUN_BYTES = 4 * 1024 * 1024;
/** In characters, and for `items` in steps and in KPIs. They shrink together for a tight share. */
const LIMITS = { name: 1000, message: 6000, detail: 30_000, output: 1_000_000, items: 5000 };
const SMALLEST_SCALE = 2 ** -16;
/** What a terminal would obey, what XML cannot hold, and half a surrogate pair. */
const UNPRINTABLE = /(?![\t\n])[\p{Cc}\p{Cs}\ufffe\uffff]/gu;

export interface Said {
  result: TestResult;
  /** For `system-out` in JUnit. */
  output: string;
}

/** Printable, and no longer than that but for a mark. It keeps the start and the end. */
export function cut(text: string, length: number, log = "test.log"): string {
  const printable = (part: string): string =>
    part
      .replaceAll("\r\n", "\n")
      .replace(UNPRINTABLE, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
  if (text.length <= length) return printable(text);
  const head = text.slice(0, Math.ceil(length * 0.75)).replace(/\p{Cs}$/u, "");
  const tail = text.slice(text.length - Math.floor(length / 4)).replace(/^\p{Cs}/u, "");
  const left = text.length - head.length - tail.length;
  return `${printable(head)} [… ${left} more characters are in ${log} …] ${printable(tail)}`;
}

/** Keys must have been masked before: a cut could leave half of one. */
export function fitReport({ result, output }: Said, selectedTests: number): Said {
  const share = RUN_BYTES / selectedTests;
  const bytesOf = (each: TestResult): number =>
    Buffer.byteLength(JSON.stringify(each, undefined, 4));
  let scale = 1;
  while (scale > SMALLEST_SCALE && bytesOf(scaled(result, scale)) > share) scale /= 2;
  return { result: scaled(result, scale), output: cut(output, Math.min(LIMITS.output, share)) };
}

function scaled(result: TestResult, scale: number): TestResult {
  const { failure, waived, relayed, steps, kpis } = result;
  // A short text is worth more than a further item of a long list.
  const fit = (text: string, limit: number): string =>
    cut(text, Math.max(limit * Math.sqrt(scale), 80));
  const items = Math.ceil(LIMITS.items * scale);
  const figures = Object.entries(kpis);
  const surplus = figures.length - items;
  return {
    ...result,
    failure: failure && {
      ...failure,
      type: fit(failure.type, LIMITS.name),
      message: fit(failure.message, LIMITS.message),
      detail: fit(failure.detail, LIMITS.detail),
    },
    ...(waived && { waived: waived.slice(0, items).map((each) => fit(each, LIMITS.name)) }),
    ...(relayed && { relayed: relayed.slice(0, items) }),
    steps: fewer(steps, items).map((step) => ({ ...step, name: fit(step.name, LIMITS.name) })),
    kpis: Object.fromEntries([
      ...figures
        .slice(0, items)
        .map(([name, value]) => [
          fit(name, LIMITS.name),
          typeof value === "string" ? fit(value, LIMITS.detail) : value,
        ]),
      ...(surplus > 0 ? [["…", `${surplus} more KPIs are in test.log`]] : []),
    ]),
  };
}

/** The first, the last and the failed ones, and one more that stands for the rest. */
function fewer(steps: readonly Step[], limit: number): readonly Step[] {
  if (steps.length <= limit) return steps;
  const failed = steps.filter(({ outcome }) => outcome === "failed");
  const third = Math.ceil(limit / 3);
  const kept = new Set([
    ...steps.slice(0, third),
    ...failed.slice(0, third),
    ...steps.slice(-third),
  ]);
  const rest = steps.filter((step) => !kept.has(step));
  const others: Step = {
    name: `… ${rest.length} more steps are in test.log`,
    outcome: rest.some(({ outcome }) => outcome === "failed") ? "failed" : "passed",
    durationMs: rest.reduce((sum, { durationMs }) => sum + durationMs, 0),
  };
  return steps.flatMap((step) => (kept.has(step) ? step : step === rest[0] ? others : []));
}
