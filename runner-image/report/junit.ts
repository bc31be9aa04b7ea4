// The report in the form of Jenkins' junit-10 schema, where only a suite can have properties.
import { hostname } from "node:os";
import { create } from "xmlbuilder2";
import {
  describeStandIn,
  KNOWN,
  type RunResult,
  type TestResult,
} from "../../core/results/run-result.ts";

/** What XML 1.0 cannot hold, even as a character reference. */
const ILLEGAL = /[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

/** JUnit has no word for a known fault. It is a skip with a message, as an expected failure of pytest is. */
const TAGS: Partial<Record<TestResult["outcome"], string>> = {
  failed: "failure",
  known: "skipped",
};

export interface JunitRun {
  /** Such as `sms:virtual`. */
  name: string;
  startedAt: Date;
  result: RunResult;
  /** What tests have set as their output, by test name. */
  outputs: Map<string, string>;
}

export function renderJunit({ name, startedAt, result, outputs }: JunitRun): string {
  const tests = [...result.tests.flatMap(withFindingApart), ...runError(result)];
  const count = (...outcomes: TestResult["outcome"][]): string =>
    String(tests.filter((test) => outcomes.includes(test.outcome)).length);
  const totals = {
    name,
    tests: String(tests.length),
    failures: count("failed"),
    errors: count("errored"),
    time: seconds(tests.reduce((sum, test) => sum + test.durationMs, 0)),
  };
  const timestamp = startedAt.toISOString().slice(0, 19);
  const root = create({ version: "1.0", encoding: "UTF-8" }).ele("testsuites", clean(totals));
  const suite = root.ele(
    "testsuite",
    clean({ ...totals, skipped: count("skipped", "known"), timestamp, hostname: hostname() }),
  );
  const list = suite.ele("properties");
  for (const [key, value] of properties(result)) list.ele("property", clean({ name: key, value }));
  for (const test of tests) {
    const node = suite.ele(
      "testcase",
      clean({ name: test.name, classname: name, time: seconds(test.durationMs) }),
    );
    if (test.outcome === "skipped") node.ele("skipped");
    if (test.failure) {
      const { type, message, detail } = test.failure;
      const tag = TAGS[test.outcome] ?? "error";
      node.ele(tag, clean({ type, message })).txt(escape(detail || message));
    }
    const output = [...describeTest(test), outputs.get(test.name) ?? ""].join("\n").trim();
    if (output) node.ele("system-out").txt(escape(output));
  }
  return `${root.end({ prettyPrint: true })}\n`;
}

/** A test whose own steps have all held is no skip, so what was found after it is a case of its own. */
function withFindingApart(test: TestResult): TestResult[] {
  if (test.outcome !== "known" || test.failure?.type !== KNOWN.afterTest) return [test];
  return [
    { ...test, outcome: "passed", failure: undefined },
    { ...test, name: `${test.name}: checks afterwards`, durationMs: 0, steps: [], kpis: {} },
  ];
}

/** A run that did not pass must not look green, even if no test shows why. */
function runError({ outcome, message, tests }: RunResult): TestResult[] {
  if (outcome === "Passed" || tests.some((test) => test.failure && test.outcome !== "known"))
    return [];
  const failure = { type: outcome, message, detail: "" };
  return [
    { name: "run", outcome: "errored", durationMs: 0, failure, steps: [], kpis: {}, elements: [] },
  ];
}

function properties(result: RunResult): string[][] {
  const { outcome, notes, programs, tests, trial, rehearsal, fastClock } = result;
  return [
    ["outcome", outcome],
    ...(trial === undefined ? [] : [["trial", trial]]),
    ...(fastClock
      ? [
          ["clock", "fast"],
          ["clock.network_seconds", seconds(fastClock.networkMs)],
          ["clock.real_seconds", seconds(fastClock.realMs)],
        ]
      : []),
    ...(rehearsal ? [["rehearsal", "true"]] : []),
    ...(rehearsal?.standIns ?? []).map((standIn, index) => [
      `stand-in.${index + 1}`,
      `${standIn.label} ${describeStandIn(standIn)}`,
    ]),
    ...notes.map((note, index) => [`note.${index + 1}`, note]),
    ...programs.flatMap(({ name, path, version }) => [
      [`program.${name}.path`, path],
      [`program.${name}.version`, version],
    ]),
    ...tests.flatMap((test) => [
      ...test.steps.map((step) => [
        `step.${test.name}.${step.name}`,
        `${step.outcome} in ${seconds(step.durationMs)} s`,
      ]),
      ...Object.entries(test.kpis).map(([name, value]) => [
        `kpi.${test.name}.${name}`,
        String(value),
      ]),
    ]),
  ];
}

function describeTest({ steps, kpis }: TestResult): string[] {
  return [
    ...steps.map((step) => `step ${step.name}: ${step.outcome} in ${seconds(step.durationMs)} s`),
    ...Object.entries(kpis).map(([name, value]) => `kpi ${name} = ${value}`),
  ];
}

function seconds(milliseconds: number): string {
  return (milliseconds / 1000).toFixed(3);
}

/** xmlbuilder2 passes on what looks like an entity, so each ampersand is written as one here. */
function escape(text: string): string {
  return text
    .replace(ILLEGAL, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`)
    .replaceAll("&", "&amp;");
}

function clean(attributes: Record<string, string | undefined>): Record<string, string> {
  return Object.fromEntries(
    Object.entries(attributes).map(([key, value]) => [key, escape(value ?? "")]),
  );
}
