// The runs of each test on both builds, as a comparison gathers them.
import { existsSync } from "node:fs";
import { join } from "node:path";
import type { RunResult, TestResult } from "../../core/results/run-result.ts";
import type { Finished } from "../local/progress.ts";
import type { Runs } from "./differences/differences.ts";
import { Sample } from "./differences/sample.ts";
import { type Evidence, readEvidence, whyIncomplete } from "./samples.ts";
import type { KnownRuns } from "./store/known-runs.ts";

export type Side = "good" | "bad";

export class Readings {
  /** By test, why its runs are no evidence that nothing has changed. */
  readonly flaws = new Map<string, string>();
  /** Those that have had a part in each build's runs. */
  readonly programs: Record<Side, RunResult["programs"]> = { good: [], bad: [] };
  readonly #byTest = new Map<string, Runs>();
  readonly #known: KnownRuns;
  readonly #flawsOn = { good: new Map<string, string>(), bad: new Map<string, string>() };

  /** The tests keep this order, however their runs end. */
  constructor(tests: readonly string[], known: KnownRuns) {
    this.#known = known;
    for (const test of tests) this.of(test);
  }

  get all(): Runs[] {
    return [...this.#byTest.values()].filter(
      ({ test, good, bad }) => good.length + bad.length > 0 || this.flaws.has(test),
    );
  }

  get sound(): Runs[] {
    return this.all.filter(({ test }) => !this.flaws.has(test));
  }

  of(test: string): Runs {
    const runs = this.#byTest.get(test) ?? { test, good: [], bad: [], recalled: 0 };
    this.#byTest.set(test, runs);
    return runs;
  }

  async recall(): Promise<void> {
    for (const runs of this.#byTest.values()) {
      for await (const { result, messages, logs, programs } of this.#known.read(runs.test)) {
        runs.recalled = runs.good.push(new Sample(result, messages, logs));
        this.programs.good.push(...programs);
      }
    }
  }

  /** `asked` are the tests that it was to run. */
  async read(
    side: Side,
    suite: Finished,
    asked: Iterable<string>,
    onRead: () => void,
  ): Promise<void> {
    const { name, result, folder } = suite;
    this.programs[side].push(...result.programs);
    if (result.tests.length === 0) {
      for (const test of asked)
        if (test.startsWith(`${name}/`)) await this.addFlaw(test, side, result.message);
    }
    // A test that has skipped itself has a folder, unlike one that was not selected.
    const ran = result.tests.filter(
      (test) => test.outcome !== "skipped" || existsSync(join(folder, test.name)),
    );
    await Promise.all(ran.map((test) => this.#readTest(side, suite, test).then(onRead)));
  }

  /** The first on the good build is the one to tell. */
  async addFlaw(test: string, side: Side, flaw: string): Promise<void> {
    this.of(test);
    if (!this.#flawsOn[side].has(test)) this.#flawsOn[side].set(test, flaw);
    const told = this.#flawsOn.good.has(test) ? "good" : "bad";
    this.flaws.set(test, `on the ${told} build: ${this.#flawsOn[told].get(test)}`);
    if (side === "good") await this.#known.forget(test);
  }

  async #readTest(side: Side, suite: Finished, result: TestResult): Promise<void> {
    const [test, folder] = [`${suite.name}/${result.name}`, join(suite.folder, result.name)];
    const [error] = result.outcome === "errored" ? (result.failure?.message.split("\n") ?? []) : [];
    const flaw = error ?? (await whyIncomplete(folder, result, suite.result));
    const evidence = flaw ? undefined : await readEvidence(folder, result, suite.result.programs);
    const sample = new Sample(result, evidence?.messages ?? [], evidence?.logs ?? []);
    const number = this.of(test)[side].push(sample) - 1;
    if (flaw) await this.addFlaw(test, side, flaw);
    if (side === "good" && evidence) await this.#keep(test, number, evidence);
  }

  /** A failure that was kept would spoil every later comparison. */
  async #keep(test: string, number: number, evidence: Evidence): Promise<void> {
    const hasFailed = this.of(test).good.some(({ result }) => result.outcome === "failed");
    if (hasFailed || this.#flawsOn.good.has(test)) await this.#known.forget(test);
    else await this.#known.keep(test, number, evidence);
  }
}
