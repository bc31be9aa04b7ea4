import { types } from "node:util";
import { neverRun } from "./definitions.ts";
import type { Lab } from "./lab.ts";

export interface TestContext {
  /** Hands out the run's resources. */
  lab: Lab;
  /** The settings under `config.suite.<suite>`, and those of this test within them. */
  config: { suite: Record<string, unknown>; test: Record<string, unknown> };
  /** Runs a named part of the test. Its outcome and duration go into the report. */
  step: <T>(name: string, body: () => T | Promise<T>) => Promise<T>;
  /** Runs a step, and records its duration as the KPI `<name>_ms`. */
  measure: <T>(name: string, body: () => Promise<T>) => Promise<T>;
  /** Records a figure in the report. */
  kpi: (name: string, value: number | string) => void;
  /** Adds a remark to the run's report, once. */
  note: (text: string) => void;
}

export type Test = (context: TestContext) => Promise<void>;

/** A test file's default export. The test passes if the function resolves. */
export function test(body: Test): Test {
  if (typeof body !== "function") {
    throw new TypeError("test takes one function. The test has the name of its file");
  }
  const run: Test = (context) => {
    neverRun.delete(run);
    if (types.isGeneratorFunction(body))
      throw new TypeError("A generator function would never run");
    return body(context);
  };
  const site = new Error();
  Error.captureStackTrace(site, test);
  neverRun.set(run, site);
  return run;
}
