import type { Lab } from "./lab.ts";

export interface TestContext {
  lab: Lab;
  /** The settings under `config.suite.<suite>`, and those of this test within them. */
  config: { suite: Record<string, unknown>; test: Record<string, unknown> };
  /** Runs a named part of the test. Its outcome and duration go into the report. */
  step: <T>(name: string, body: () => T | Promise<T>) => Promise<T>;
  /** Runs a step, and records its duration as the KPI `<name>_ms`. */
  measure: <T>(name: string, body: () => Promise<T>) => Promise<T>;
  /** Records a figure in the report. */
  kpi: (name: string, value: number | string) => void;
}

export type Test = (context: TestContext) => Promise<void>;

/** A test file's default export. The test passes if the function resolves. */
export function test(body: Test): Test {
  return body;
}
