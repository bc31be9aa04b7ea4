// From a suspect to a finding: alone, as small as it can be, and repeated on both sides.
import type { Bench, Side } from "./bench.ts";
import { type Difference, differencesOf, valueIn } from "./differences.ts";
import { causeOfDeath, isDeath, type Observation } from "./observation.ts";
import { type Probe, shorterLists } from "./probe.ts";

/**
 * How often each side must run. A race that goes either way passes 6 once in 2,000 times. A fault
 * that the reference has shown nowhere needs fewer.
 */
const RUNS = { usual: 6, unknownFault: 3 };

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
  isSharedAnywhere(subject: string): boolean;
  /** Then it shrinks no further. */
  isLate(): boolean;
}

interface Sample {
  probes: Probe[];
  build: Observation[];
  reference: Observation[];
}

export class Inquiry {
  readonly #setting: Setting;

  constructor(setting: Setting) {
    this.#setting = setting;
  }

  /** Runs each of these tests once. Gives those that show something, with what they show. */
  async retry(tests: Probe[][]): Promise<{ sample: Sample; differences: Difference[] }[]> {
    const samples = tests.map((probes) => ({ probes, build: [], reference: [] }));
    await this.#extend(samples, ["build", "reference"], 1);
    return samples.map((sample) => ({ sample, differences: steady(sample) }));
  }

  /** `sample` has shown the difference. Gives nothing if that does not hold. */
  async pursue(given: Sample, suspect: Difference): Promise<Finding | undefined> {
    const isDeadly = isDeath(suspect);
    const shows = (sample: Sample): boolean =>
      steady(sample).some(({ subject }) => subject === suspect.subject);
    // Most suspects are races, so a second look comes before the costly steps.
    if (!isDeadly) await this.#extend([given], ["build", "reference"], 2);
    if (!shows(given)) return undefined;
    const small = await this.#shrink(given, suspect);
    const isUnknownFault =
      suspect.kind === "fault" && !this.#setting.isSharedAnywhere(suspect.subject);
    const runs = isUnknownFault ? RUNS.unknownFault : RUNS.usual;
    for (const sample of new Set([small, given])) {
      await this.#extend([sample], ["reference"], runs);
      if (shows(sample))
        await this.#extend([sample], ["build"], isDeadly ? RUNS.unknownFault : runs);
      const deaths = sample.build.flatMap(({ death }) => death ?? []);
      if (shows(sample))
        return { probes: sample.probes, differences: steady(sample), death: deaths[0] };
    }
    return undefined;
  }

  /** Only the build runs here. The reference has its say on the result. */
  async #shrink(given: Sample, { subject }: Difference): Promise<Sample> {
    const [first] = given.build;
    const cause = (seen: Observation | undefined): string => causeOfDeath(seen?.death ?? "");
    const wanted = first && valueIn(first, subject);
    // That a subject is missing proves nothing without the reference.
    const sides: Side[] = wanted === "yes" ? ["build"] : ["build", "reference"];
    const isAlike = (sample: Sample): boolean =>
      steady(sample).some((each) => each.subject === subject) &&
      (!isDeath({ subject }) || cause(sample.build[0]) === cause(first));
    let best = given;
    for (let hasShrunk = true; hasShrunk && !this.#setting.isLate();) {
      hasShrunk = false;
      const [only] = best.probes;
      const variants =
        best.probes.length > 1
          ? shorterLists(best.probes)
          : (only?.smaller?.() ?? []).map((each) => [each]);
      for (const probes of variants) {
        const sample = { probes, build: [], reference: [] };
        await this.#extend([sample], sides, 1);
        if (!isAlike(sample)) continue;
        [best, hasShrunk] = [sample, true];
        break;
      }
    }
    return best;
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

/** What each run of the build shows against each of the reference. A crash may need luck, and two in three do. */
function steady({ build, reference }: Sample): Difference[] {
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
