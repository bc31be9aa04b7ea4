// From a suspect to a finding: alone, as small as it can be, and repeated on both sides.
import type { Bench, Side } from "./bench.ts";
import { type Difference, differencesOf, valueIn } from "./differences.ts";
import { causeOfDeath, isDeath, type Observation } from "./observation.ts";
import { type Probe, RUNS, shorterLists } from "./probe.ts";

/** A crash may need luck. It counts if two of so many runs have it, and as many of the reference none. */
const RUNS_OF_A_CRASH = 3;

export interface Finding {
  probes: Probe[];
  /** Those of all its runs, the gravest first. */
  differences: Difference[];
  /** The runner's account, if the build has ended the test. */
  death: string | undefined;
}

export interface Setting {
  bench: Bench;
  hasReference: boolean;
  signal: AbortSignal;
  /** Hears every run of the inquiry. */
  witness(side: Side, probes: readonly Probe[], observations: Observation[]): void;
  /** Whether the reference has shown that fault in any test. */
  isShared(subject: string): boolean;
}

/** The runs of one test. */
export interface Sample extends Record<Side, Observation[]> {
  probes: Probe[];
}

const BOTH: Side[] = ["build", "reference"];

export class Inquiry {
  readonly #setting: Setting;

  constructor(setting: Setting) {
    this.#setting = setting;
  }

  /** Runs each of these tests on each side: twice if the difference will most likely hold, and else once. */
  async retry(tests: [Probe[], Difference][]): Promise<Sample[]> {
    const samples = tests.map(([probes, suspect]) => sampleOf(probes, suspect));
    const isLikely = tests.every(
      ([probes, suspect]) => isDeath(suspect) || probes.every(({ runs }) => runs === RUNS.steady),
    );
    await this.#extend(samples, BOTH, isLikely ? RUNS.steady : 1);
    return samples;
  }

  /** `given` has shown the difference. Gives nothing if that does not hold. */
  async pursue(given: Sample, suspect: Difference): Promise<Finding | undefined> {
    const shows = (sample: Sample): boolean =>
      steady(sample).some(({ subject }) => subject === suspect.subject);
    // Most suspects are races, so a second look comes before the costly steps.
    if (!isDeath(suspect)) await this.#extend([given], BOTH, RUNS.steady);
    if (!shows(given)) return undefined;
    for (const sample of new Set([await this.#shrink(given, suspect), given])) {
      const runs = this.#runsFor(sample, suspect);
      await this.#extend([sample], ["reference"], runs);
      if (shows(sample))
        await this.#extend([sample], ["build"], isDeath(suspect) ? RUNS.steady : runs);
      if (isDeath(suspect) && !shows(sample))
        await this.#extend([sample], ["build"], RUNS_OF_A_CRASH);
      const death = sample.build.find((each) => each.death)?.death;
      if (shows(sample)) return { probes: sample.probes, differences: steady(sample), death };
    }
    return undefined;
  }

  #runsFor({ probes }: Sample, { kind, subject }: Difference): number {
    const runs = Math.max(...probes.map((probe) => probe.runs));
    return kind === "fault" && !this.#setting.isShared(subject)
      ? Math.min(runs, RUNS_OF_A_CRASH)
      : runs;
  }

  async #shrink(given: Sample, suspect: Difference): Promise<Sample> {
    const { subject, kind, build: wanted } = suspect;
    const cause = ({ build: [first] }: Sample): string =>
      isDeath(suspect) ? causeOfDeath(first?.death ?? "") : "";
    const isAlike = async (sample: Sample): Promise<boolean> => {
      await this.#extend([sample], ["build"], 1);
      const [seen] = sample.build;
      if (!seen || valueIn(seen, subject) !== wanted || cause(sample) !== cause(given))
        return false;
      // For a fault, the reference has its say on the result.
      if (kind !== "fault") await this.#extend([sample], ["reference"], 1);
      return steady(sample).some((each) => each.subject === subject);
    };
    const [only] = given.probes;
    const variants =
      given.probes.length > 1
        ? shorterLists(given.probes)
        : (only?.smaller?.() ?? []).map((each) => [each]);
    for (const probes of variants) {
      const sample = sampleOf(probes, suspect);
      if (await isAlike(sample)) return this.#shrink(sample, suspect);
    }
    return given;
  }

  /** Until each has so many runs of these sides. */
  async #extend(samples: Sample[], sides: Side[], runs: number): Promise<void> {
    const { bench, hasReference, signal } = this.#setting;
    for (const side of sides.filter((each) => hasReference || each === "build")) {
      const owners = samples.flatMap((sample) =>
        Array<Sample>(Math.max(runs - sample[side].length, 0)).fill(sample),
      );
      const observations = await bench.observe(
        side,
        owners.map(({ probes }) => probes),
        signal,
      );
      for (const [index, observation] of observations.entries())
        owners[index]?.[side].push(observation);
      for (const sample of samples) this.#setting.witness(side, sample.probes, sample[side]);
    }
  }
}

/** The checks after the probes take long. */
function sampleOf(probes: Probe[], { kind }: Difference): Sample {
  const needed =
    kind === "fault" ? ["leftovers", "service"] : kind === "growth" ? ["leftovers"] : [];
  const own = probes.map((probe) => ({
    ...probe,
    checks: probe.checks.filter((each) => needed.includes(each)),
  }));
  return { probes: own, build: [], reference: [] };
}

/** What each run of the build shows against each of the reference. For a crash, two runs do. */
export function steady({ build, reference }: Sample): Difference[] {
  const against = (own: Observation): Difference[] => {
    const [first = [], ...others] = (reference.length > 0 ? reference : [undefined]).map((theirs) =>
      differencesOf(own, theirs),
    );
    return first.filter((each) =>
      others.every((list) => list.some((other) => isSame(each, other))),
    );
  };
  if (reference.some(({ trouble }) => trouble !== undefined)) return [];
  const lists = build.map(against);
  const all = [...new Map(lists.flat().map((each) => [each.subject, each])).values()];
  return all.filter((each) => {
    const count = lists.filter((list) => list.some((other) => isSame(each, other))).length;
    return count >= (isDeath(each) ? Math.min(2, lists.length) : lists.length);
  });
}

function isSame(a: Difference, b: Difference): boolean {
  return a.subject === b.subject && a.build === b.build && a.reference === b.reference;
}
