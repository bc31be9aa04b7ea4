// The search for the build that broke a test. It is a pure function of the runs so far, so the
// command and the operator share it, and an operator that restarts takes it up where it was.
import { z } from "zod";

export const stepSchema = z.object({
  build: z.string(),
  /** `untestable`: the run says nothing about the test, as when the build cannot start. */
  outcome: z.enum(["good", "bad", "untestable"]),
  message: z.string().optional(),
});

export type Step = z.infer<typeof stepSchema>;

export type Next =
  | { type: "test"; build: string; why: string }
  /** `suspects` has `firstBad`, after any builds before it that could not be tested. */
  | { type: "found"; lastGood: string; firstBad: string; suspects: string[] }
  | { type: "undecided"; reason: string };

const PRE_RELEASE = /(?<=\d\.\d+)[-._~]?(dev|snapshot|alpha|beta|pre(?:view)?|rc)(?![a-z])[-._]?/gi;

/** `build-9` comes before `build-10`, and `1.10.0-rc1` or `1.10.0~x` before `1.10.0`. */
export function inNaturalOrder(names: readonly string[]): string[] {
  const { compare } = new Intl.Collator("en", { numeric: true });
  const partsOf = (name: string): string[] =>
    name
      .replace(PRE_RELEASE, (_, stage: string) => (/^(dev|snap)/i.test(stage) ? "~a" : `~${stage}`))
      .split("~");
  return names.toSorted((a, b) => {
    const [first, second] = [partsOf(a), partsOf(b)];
    const shared = first.slice(0, second.length);
    const order = shared.map((part, index) => compare(part, second[index] ?? "")).find(Boolean);
    return order ?? (second.length - first.length || (a < b ? -1 : 1));
  });
}

/**
 * `builds` runs from the good end to the bad one. A build is bad if any of `repeat` runs fails, and
 * good if all of them pass.
 */
export function nextStep(builds: readonly string[], steps: readonly Step[], repeat = 1): Next {
  const evidence = new Evidence(steps, repeat);
  const [good = "", bad = ""] = [builds[0], builds.at(-1)];
  const ends = evidence.confirmEnd(bad, "bad") ?? evidence.confirmEnd(good, "good");
  if (ends) return ends;
  const end = builds.findIndex((build) => evidence.count(build, "bad") > 0);
  const start = builds.slice(0, end).findLastIndex((build) => evidence.isGood(build));
  const [lastGood = "", firstBad = ""] = [builds[start], builds[end]];
  const between = builds.slice(start + 1, end);
  const open = between.filter((build) => evidence.count(build, "untestable") === 0);
  const begun = open.find((build) => evidence.count(build, "good") > 0);
  const build = begun ?? open[open.length >> 1];
  if (build !== undefined) return { type: "test", build, why: `${open.length} left to test` };
  const suspects = [...between, firstBad];
  return (
    evidence.repeatFinding(lastGood, firstBad) ?? { type: "found", lastGood, firstBad, suspects }
  );
}

class Evidence {
  readonly #steps: readonly Step[];
  readonly #repeat: number;

  constructor(steps: readonly Step[], repeat: number) {
    this.#steps = steps;
    this.#repeat = repeat;
  }

  count(build: string, outcome: Step["outcome"]): number {
    return this.#steps.filter((step) => step.build === build && step.outcome === outcome).length;
  }

  isGood(build: string): boolean {
    return this.count(build, "bad") === 0 && this.count(build, "good") >= this.#repeat;
  }

  confirmEnd(build: string, end: "good" | "bad"): Next | undefined {
    if (end === "good" ? this.isGood(build) : this.count(build, "bad") > 0) return undefined;
    if (this.count(build, "bad") > 0) return undecided(`${build}, the good end, fails too`);
    if (this.isGood(build)) return undecided(`${build}, the bad end, passes`);
    return this.#test(build, `to confirm the ${end} end`);
  }

  repeatFinding(lastGood: string, firstBad: string): Next | undefined {
    const own = this.#steps.filter(({ build }) => build === firstBad);
    const before = own.slice(
      0,
      own.findIndex(({ outcome }) => outcome === "bad"),
    );
    const passes = this.count(firstBad, "good");
    const passesSince = passes - before.filter(({ outcome }) => outcome === "good").length;
    // Without repeats the test is taken to be steady, and one that is not can blame any build.
    if (
      this.#repeat === 1
        ? passes > 0
        : this.count(firstBad, "bad") < 2 && passesSince >= 2 * this.#repeat
    ) {
      return undecided(
        `${firstBad} has both failed and passed: the test is flaky, and needs more repeats`,
      );
    }
    if (this.count(firstBad, "bad") < 2) return this.#test(firstBad, "to repeat the finding");
    const isRepeated = this.count(lastGood, "good") >= 2 * this.#repeat;
    return isRepeated ? undefined : this.#test(lastGood, "to repeat the finding");
  }

  /** For a build that the search cannot step around. */
  #test(build: string, why: string): Next {
    const skipped = this.#steps.find(
      (step) => step.build === build && step.outcome === "untestable",
    );
    if (!skipped) return { type: "test", build, why };
    const cause = skipped.message === undefined ? "" : `: ${skipped.message.split("\n")[0]}`;
    return undecided(`${build} could not be tested, which was needed ${why}${cause}`);
  }
}

function undecided(reason: string): Next {
  return { type: "undecided", reason };
}
