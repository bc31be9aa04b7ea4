// The report in the form of Jenkins' junit-10 schema, where only a suite can have properties.
import { hostname } from "node:os";
import {
  describeStandIn,
  KNOWN,
  RESULT_VERSION,
  type RunResult,
  type TestResult,
} from "../../../core/results/run-result.ts";
import { toXml, XML_DECLARATION } from "./xml.ts";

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
  const tests = [
    ...result.tests.flatMap((test) => [...withFindingApart(test), ...waivedOf(test)]),
    ...runError(result),
  ];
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
  const attributes = {
    ...totals,
    skipped: count("skipped", "known"),
    timestamp,
    hostname: hostname(),
  };
  const testsuite = {
    "@": attributes,
    properties: {
      property: properties(result).map(([key, value]) => ({ "@": { name: key, value } })),
    },
    testcase: tests.map((test) => testCase(test, name, outputs.get(test.name))),
  };
  return toXml({ testsuites: { "@": totals, testsuite } });
}

/** What is known of a command or a run that has left no result of its own. */
export interface Outline extends Pick<RunResult, "outcome" | "message"> {
  name: string;
  startedAt: Date;
  tests: (Pick<TestResult, "name" | "outcome"> & Partial<TestResult>)[];
}

export function renderOutline({ name, startedAt, outcome, message, ...outline }: Outline): string {
  const plain = { durationMs: 0, steps: [], kpis: {}, elements: [] };
  const tests = outline.tests.map((test) => ({ ...plain, ...test }));
  const nothing = { faults: [], notes: [], programs: [] };
  const result: RunResult = { version: RESULT_VERSION, outcome, message, tests, ...nothing };
  return renderJunit({ name, startedAt, result, outputs: new Map() });
}

/** One report with the suites of several that `renderJunit` has written. */
export function joinJunit(reports: readonly string[]): string {
  const [only] = reports;
  if (only !== undefined && reports.length === 1) return only;
  const parts = reports.map((xml) => /<testsuites([^>]*)>\n([^]*)<\/testsuites>/.exec(xml) ?? []);
  const sum = (name: string): number =>
    parts
      .map(([, attributes = ""]) => Number(new RegExp(` ${name}="(.*?)"`).exec(attributes)?.[1]))
      .reduce((all, each) => all + each, 0);
  const counts = ["tests", "failures", "errors"].map((name) => `${name}="${sum(name)}"`);
  const totals = `name="gsmlab" ${counts.join(" ")} time="${sum("time").toFixed(3)}"`;
  const suites = parts.map(([, , content]) => content).join("");
  return `${XML_DECLARATION}<testsuites ${totals}>\n${suites}</testsuites>\n`;
}

function testCase(test: TestResult, classname: string, ownOutput = ""): object {
  const { name, outcome, failure, durationMs } = test;
  const output = [...describeTest(test), ownOutput].join("\n").trim();
  const { type, message, detail } = failure ?? {};
  return {
    "@": { name, classname, time: seconds(durationMs) },
    ...(outcome === "skipped" && { skipped: "" }),
    ...(failure && {
      [TAGS[outcome] ?? "error"]: { "@": { type, message }, "#text": detail || message },
    }),
    ...(output && { "system-out": output }),
  };
}

/** A test whose own steps have all held is no skip, so what was found after it is a case of its own. */
function withFindingApart(test: TestResult): TestResult[] {
  if (test.outcome !== "known" || test.failure?.type !== KNOWN.afterTest) return [test];
  return [
    { ...test, outcome: "passed", failure: undefined },
    { ...test, name: `${test.name}: checks afterwards`, durationMs: 0, steps: [], kpis: {} },
  ];
}

/** CI servers do not show a suite's properties, which have the notes. */
function waivedOf({ name, waived = [] }: TestResult): TestResult[] {
  return waived.map((message, index) => ({
    name: `${name}: check ${index + 1} that was not enforced`,
    outcome: "known",
    failure: { type: "NotEnforced", message, detail: "" },
    durationMs: 0,
    steps: [],
    kpis: {},
    elements: [],
  }));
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
