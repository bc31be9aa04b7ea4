// Runs tests on two builds until each difference between them is confirmed or has gone.
import { setFlagsFromString } from "node:v8";
import type { LocalRuns } from "../local/run.ts";
import { whyUnused } from "../local/unused.ts";
import { type Change, changesIn } from "./differences/changes.ts";
import {
  findDifferences,
  type Findings,
  needsGoodRun,
  type Runs,
  testsToRepeat,
} from "./differences/differences.ts";
import { crashesIn, type Uncompared, uncomparedIn } from "./differences/failures.ts";
import { Readings, type Side } from "./readings.ts";
import { KnownRuns } from "./store/known-runs.ts";
import type { Tally } from "./tally.ts";

export interface Comparing {
  /** Undefined stands for the installed programs. */
  trials: Record<Side, string | undefined>;
  /** What the bad side runs, if that is another network. */
  other?: LocalRuns | undefined;
  /** Names such as `sms:virtual/deliver.ts`. By default all that were asked for. */
  only?: ReadonlySet<string>;
  repeats?: number;
  /** Tells of a round, which has so many runs. */
  announce?: (line: string, runs: number) => Tally;
}

export interface Comparison {
  changes: Change[];
  noise: Findings["noise"];
  /** Of the tests that have been compared. */
  runs: Runs[];
  uncompared: Uncompared[];
}

/** Runs with the same number get the same random numbers. */
type Part = [side: Side, number: number, tests: readonly string[]];

export class Interrupted extends Error {}

export async function runComparison(local: LocalRuns, comparing: Comparing): Promise<Comparison> {
  // Left to itself, V8 lets tshark's spent output pile up to several times what is in use.
  setFlagsFromString("--heap-growing-percent=50");
  const { trials, only, repeats } = comparing;
  const all = local.tests.filter((test) => only?.has(test) ?? true);
  const readings = new Readings(all, await KnownRuns.of(trials.good, local.recipes()));
  await readings.recall();
  const runRound = (line: string, ...parts: Part[]): Promise<void> =>
    runParts(local, { ...comparing, readings, line }, parts);

  const lacking = (runs: number): string[] =>
    all.filter((test) => readings.of(test).good.length < runs);
  const line = describeFirstRound(all.length - lacking(2).length, all.length);
  await runRound(line, ["good", 1, lacking(1)], ["bad", 1, all], ["good", 2, lacking(2)]);
  for (const side of ["good", "bad"] as const) {
    const given = { trial: trials[side], tooling: local.origin.tooling };
    const unused = whyUnused(given, [{ result: { programs: readings.programs[side] } }]);
    for (const { test } of unused ? readings.sound : [])
      await readings.addFlaw(test, side, unused ?? "");
  }
  for (let round = 2; ; round++) {
    const findings = findDifferences(readings.sound, repeats);
    const tests = [...testsToRepeat(findings)];
    if (tests.length === 0) return concluded(findings, readings);
    const doubts = findings.differences.filter(({ isConfirmed }) => !isConfirmed).length;
    await runRound(
      `Repeating ${tests.length} of the tests, for ${doubts} of the differences`,
      ["good", round, tests.filter((test) => needsGoodRun(readings.of(test)))],
      ["bad", round, tests],
    );
  }
}

function describeFirstRound(known: number, all: number): string {
  if (known === all) return "The good build is known. Running the tests once on the bad one";
  const usual = "Running the tests twice on the good build, and once on the bad one";
  return known > 0 ? `${usual}. Of the good build, ${known} are known already` : usual;
}

async function runParts(
  local: LocalRuns,
  { trials, other, announce, readings, line }: Comparing & { readings: Readings; line: string },
  parts: readonly Part[],
): Promise<void> {
  const tally = announce?.(line, parts.flatMap(([, , tests]) => tests).length);
  const reading: Promise<void>[] = [];
  const running = parts
    .filter(([, , tests]) => tests.length > 0)
    .map(([side, seed, tests]) =>
      ((side === "bad" && other) || local).run(trials[side] ?? null, `${side}-${seed}`, {
        only: new Set(tests),
        seed,
        onEnded(suite) {
          if (local.wasInterrupted) return;
          const read = readings.read(side, suite, tests, () => tally?.count());
          // Its failure counts when all have ended.
          read.catch(() => undefined);
          reading.push(read);
        },
      }),
    );
  // A run that throws must not leave the others behind with their radios.
  await Promise.allSettled(running);
  await Promise.allSettled(reading);
  tally?.close();
  await Promise.all(running);
  if (local.wasInterrupted) throw new Interrupted();
  await Promise.all(reading);
}

function concluded({ differences, noise }: Findings, { all, sound, flaws }: Readings): Comparison {
  const changes = [...crashesIn(all), ...changesIn(differences)];
  const uncompared = [
    ...all.flatMap(({ test }) => {
      const reason = flaws.get(test);
      return reason === undefined ? [] : { test, reason, isTrouble: true };
    }),
    ...uncomparedIn(sound, changes),
  ];
  const runs = all.filter((each) => !uncompared.some(({ test }) => test === each.test));
  return { changes, noise, runs, uncompared };
}
