// Runs tests on two builds until each difference between them is confirmed or has gone.
import { join } from "node:path";
import {
  findDifferences,
  type Findings,
  type Runs,
  testsToRepeat,
} from "../../core/wire/differences.ts";
import type { Sample } from "../../core/wire/sample.ts";
import { UserError } from "../exit.ts";
import type { Finished } from "../local/progress.ts";
import type { LocalRuns } from "../local/run.ts";
import { readSample } from "./samples.ts";

type Side = "good" | "bad";

export interface Comparing {
  trials: Record<Side, string | undefined>;
  /** Names such as `sms:virtual/deliver.ts`. By default all that were asked for. */
  only?: ReadonlySet<string>;
  repeats?: number;
  say: (line: string) => void;
}

export class Interrupted extends Error {}

export async function runComparison(
  local: LocalRuns,
  { trials, only, repeats, say }: Comparing,
): Promise<Findings & { runs: Runs[] }> {
  const byTest = new Map<string, Runs>();
  const rounds = { good: 0, bad: 0 };
  const runRound = async (...parts: [Side, ReadonlySet<string> | undefined][]): Promise<void> => {
    const running = parts.map(async ([side, tests]) => {
      if (tests?.size === 0) return [];
      const options = { only: tests, hasSameNumbers: true };
      const finished = await local.run(trials[side], `${side}-${++rounds[side]}`, options);
      if (local.wasInterrupted) throw new Interrupted();
      return Promise.all(finished.flatMap((each) => samplesOf(each, side)));
    });
    // A run that throws must not leave the others behind with their radios.
    await Promise.allSettled(running);
    for (const { test, side, sample } of (await Promise.all(running)).flat()) {
      const runs = byTest.get(test) ?? { test, good: [], bad: [] };
      byTest.set(test, runs);
      runs[side].push(sample);
    }
  };
  say("Running the tests twice on the good build, and once on the bad one");
  await runRound(["good", only], ["bad", only], ["good", only]);
  for (;;) {
    const findings = findDifferences([...byTest.values()], repeats);
    const tests = testsToRepeat(findings);
    if (tests.size === 0) return { ...findings, runs: [...byTest.values()] };
    const doubts = findings.differences.filter(({ isConfirmed }) => !isConfirmed).length;
    say(`Repeating ${tests.size} of the tests, for ${doubts} of the differences`);
    // The second run of the bad build settles most doubts by itself.
    const level = [...tests].filter((test) => byTest.get(test)?.bad.length !== 1);
    await runRound(["good", new Set(level)], ["bad", tests]);
  }
}

function samplesOf(
  { name, result, folder }: Finished,
  side: Side,
): Promise<{ test: string; side: Side; sample: Sample }>[] {
  const uncaptured = result.notes.find((note) => note.startsWith("No packets were captured"));
  if (uncaptured ?? (result.outcome !== "Passed" && result.outcome !== "Failed"))
    throw new UserError(
      `${name} cannot be compared on the ${side} build: ${uncaptured ?? result.message}`,
    );
  return result.tests
    .filter(({ outcome }) => outcome !== "skipped")
    .map(async (test) => ({
      test: `${name}/${test.name}`,
      side,
      sample: await readSample(join(folder, test.name), test),
    }));
}
