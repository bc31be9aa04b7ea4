import { setImmediate } from "node:timers/promises";
import type { Step, TestResult } from "../../../core/results/run-result.ts";
import { pulsesUntil } from "../../../core/waiting/pulse.ts";
import { UsageError } from "../../host/errors.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";

export type Failure = NonNullable<TestResult["failure"]>;

/** What a test says about itself. None of it can blame the lab. */
export class TestReport {
  readonly failures: Failure[] = [];
  /** The file has turned out to be no test, or none that the network can serve. */
  skipped = false;
  /** Text for the test's `system-out` in JUnit. */
  output = "";
  readonly #scope: TestScope;
  readonly #steps: { name: string; began: number; ended?: Step; error?: string }[] = [];

  constructor(scope: TestScope) {
    this.#scope = scope;
  }

  /** A step that has not ended has failed. */
  get steps(): Step[] {
    return this.#steps.map((step) => step.ended ?? finish(step, "failed"));
  }

  /** Each with the message of what it has thrown. One that is still open has none. */
  get failedSteps(): { name: string; error?: string | undefined }[] {
    return this.#steps.filter(({ ended }) => ended?.outcome !== "passed");
  }

  /** Returns the step's number. */
  beginStep(name: string): number {
    this.#scope.progress(name);
    return this.#steps.push({ name, began: performance.now() }) - 1;
  }

  /** A failed step fails the test, even if that goes on. */
  endStep(number: number, outcome: Step["outcome"], error = ""): void {
    const step = this.#steps[number];
    if (!step) throw new UsageError(`There is no step ${number}`);
    step.ended ??= finish(step, outcome);
    step.error ??= error;
    this.#scope.log(`${step.name}: ${outcome} after ${step.ended.durationMs} ms`);
  }

  kpi(name: string, value: number | string): void {
    this.#scope.kpis[name] = value;
    this.#scope.log(`KPI ${name} = ${value}`);
  }

  note(text: string): void {
    this.#scope.run.note(text);
  }

  setOutput(text: string): void {
    this.output = text;
    this.#scope.log(`output: ${text}`);
  }

  async prompt(question: string): Promise<string> {
    const { prompt } = this.#scope.run.options;
    if (!prompt) throw new UsageError(`Only gsmlab run has somebody to answer: ${question}`);
    this.#scope.isInteractive = true;
    // What it has printed before the question is still in its pipes.
    await setImmediate();
    return prompt(this.#scope.run.redactor.redact(question));
  }

  /** Waits until the test's count of events is no longer `seen`, and returns it. */
  async nextEvent(seen: number, timeoutMs: number): Promise<number> {
    const scope = this.#scope;
    await pulsesUntil(
      scope.activity,
      () => scope.events !== seen || scope.signal.aborted,
      timeoutMs,
    );
    return scope.events;
  }

  skip(reason: string): void {
    this.skipped = true;
    this.#scope.run.note(`${this.#scope.name} is no test: ${reason}`);
  }

  /** The test may go on. */
  fail(type: string, message: string, detail = ""): void {
    this.failures.push({ type, message, detail, at: new Date().toISOString() });
  }
}

function finish({ name, began }: { name: string; began: number }, outcome: Step["outcome"]): Step {
  const startedAt = new Date(performance.timeOrigin + began).toISOString();
  return { name, outcome, startedAt, durationMs: Math.round(performance.now() - began) };
}
