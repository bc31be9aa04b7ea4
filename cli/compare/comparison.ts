// Runs tests on two builds until each difference between them is confirmed or has gone.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { setFlagsFromString } from "node:v8";
import type { TestResult } from "../../core/results/run-result.ts";
import { type Change, changesIn } from "./differences/changes.ts";
import {
  findDifferences,
  type Findings,
  type Runs,
  testsToRepeat,
} from "./differences/differences.ts";
import { crashesIn, type Uncompared, uncomparedIn } from "./differences/failures.ts";
import { Sample } from "./differences/sample.ts";
import type { Finished } from "../local/progress.ts";
import type { LocalRuns } from "../local/run.ts";
import { whyUnused } from "../local/unused.ts";
import { readSample, whyIncomplete } from "./samples.ts";

type Side = "good" | "bad";

export interface Comparing {
  trials: Record<Side, string | undefined>;
  /** Names such as `sms:virtual/deliver.ts`. By default all that were asked for. */
  only?: ReadonlySet<string>;
  repeats?: number;
  say: (line: string) => void;
}

export interface Comparison {
  changes: Change[];
  noise: Findings["noise"];
  /** Of the tests that have been compared. */
  runs: Runs[];
  uncompared: Uncompared[];
}

/** One run of a test. With a `flaw`, it is no evidence that nothing has changed. */
interface Reading {
  test: string;
  side: Side;
  sample?: Sample;
  flaw?: string | undefined;
}

export class Interrupted extends Error {}

export async function runComparison(
  local: LocalRuns,
  { trials, only, repeats, say }: Comparing,
): Promise<Comparison> {
  // Left to itself, V8 lets tshark's spent output pile up to several times what is in use.
  setFlagsFromString("--heap-growing-percent=50");
  const byTest = new Map<string, Runs>();
  const flaws = new Map<string, string>();
  const rounds = { good: 0, bad: 0 };
  const runSide = async (side: Side, tests: Comparing["only"]): Promise<Reading[]> => {
    if (tests?.size === 0) return [];
    const round = ++rounds[side];
    const finished = await local.run(trials[side], `${side}-${round}`, {
      only: tests,
      hasSameNumbers: true,
    });
    if (local.wasInterrupted) throw new Interrupted();
    const given = { trial: trials[side], tooling: local.origin.tooling };
    const unused = round === 1 ? whyUnused(given, finished) : undefined;
    const readings = await Promise.all(finished.flatMap((each) => readingsOf(each, side, tests)));
    return readings.map((each) => ({ ...each, flaw: each.flaw ?? unused }));
  };
  const runRound = async (...parts: [Side, Comparing["only"]][]): Promise<void> => {
    const running = parts.map(([side, tests]) => runSide(side, tests));
    // A run that throws must not leave the others behind with their radios.
    await Promise.allSettled(running);
    for (const { test, side, sample, flaw } of (await Promise.all(running)).flat()) {
      const runs = byTest.get(test) ?? { test, good: [], bad: [] };
      byTest.set(test, runs);
      if (sample) runs[side].push(sample);
      if (flaw && !flaws.has(test)) flaws.set(test, `on the ${side} build: ${flaw}`);
    }
  };
  const sound = (): Runs[] => [...byTest.values()].filter(({ test }) => !flaws.has(test));

  say("Running the tests twice on the good build, and once on the bad one");
  await runRound(["good", only], ["bad", only], ["good", only]);
  for (;;) {
    const findings = findDifferences(sound(), repeats);
    const tests = testsToRepeat(findings);
    if (tests.size === 0) return concluded(findings, [...byTest.values()], flaws);
    const doubts = findings.differences.filter(({ isConfirmed }) => !isConfirmed).length;
    say(`Repeating ${tests.size} of the tests, for ${doubts} of the differences`);
    // The second run of the bad build settles most doubts by itself.
    const level = [...tests].filter((test) => byTest.get(test)?.bad.length !== 1);
    await runRound(["good", new Set(level)], ["bad", tests]);
  }
}

function concluded(
  { differences, noise }: Findings,
  all: readonly Runs[],
  flaws: ReadonlyMap<string, string>,
): Comparison {
  const changes = [...crashesIn(all), ...changesIn(differences)];
  const sound = all.filter(({ test }) => !flaws.has(test));
  const uncompared = [
    ...[...flaws].map(([test, reason]) => ({ test, reason, isTrouble: true })),
    ...uncomparedIn(sound, changes),
  ];
  const runs = all.filter((each) => !uncompared.some(({ test }) => test === each.test));
  return { changes, noise, runs, uncompared };
}

function readingsOf(
  { name, result, folder }: Finished,
  side: Side,
  asked: Comparing["only"],
): Promise<Reading>[] {
  if (result.tests.length === 0) {
    const tests = [...(asked ?? [`${name}/*`])].filter((test) => test.startsWith(`${name}/`));
    return tests.map((test) => Promise.resolve({ test, side, flaw: result.message }));
  }
  const read = async (test: TestResult): Promise<Omit<Reading, "test" | "side">> => {
    const own = join(folder, test.name);
    const [error] = test.outcome === "errored" ? (test.failure?.message.split("\n") ?? []) : [];
    const flaw = error ?? (await whyIncomplete(own, test, result));
    return { flaw, sample: flaw ? new Sample(test, [], []) : await readSample(own, test) };
  };
  // A test that has skipped itself has a folder, unlike one that was not selected.
  return result.tests
    .filter((test) => test.outcome !== "skipped" || existsSync(join(folder, test.name)))
    .map(async (test) => ({ test: `${name}/${test.name}`, side, ...(await read(test)) }));
}
