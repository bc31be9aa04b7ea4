// `gsmlab bisect`: finds the build that broke a test.
import { join } from "node:path";
import { hidesFailure } from "../../core/bisect/hidden-failure.ts";
import { type Next, nextStep, type Step } from "../../core/bisect/search.ts";
import type { ClusterOptions } from "../cluster/kubectl.ts";
import { EXIT } from "../exit.ts";
import type { RunOptions } from "../local/run.ts";
import { buildsBetween } from "./builds.ts";
import { type Differences, differencesBetween } from "./differences.ts";
import { clusterTester, localTester, type Trying } from "./testers.ts";

export interface BisectOptions extends RunOptions, ClusterOptions {
  trials: string;
  good: string;
  bad: string;
  repeat: number;
  submit?: boolean;
  volumePath?: string;
  json?: boolean;
}

type End = Exclude<Next, { type: "test" }>;
type Taken = Step & Omit<Trying, "outcome">;

export async function bisect(request: string, options: BisectOptions): Promise<number> {
  const builds = buildsBetween(options.trials, options);
  const test = options.submit
    ? clusterTester(request, options)
    : await localTester(request, options);
  const say = options.json ? console.error : console.log;
  const steps: Taken[] = [];
  let next = nextStep(builds, steps, options.repeat);
  for (; next.type === "test"; next = nextStep(builds, steps, options.repeat)) {
    say(`Testing ${next.build}, ${next.why}`);
    const trying = await test(next.build);
    if (trying.outcome === "Cancelled") return EXIT.interrupted;
    const step = { build: next.build, ...trying, outcome: outcomeOf(trying, steps) };
    steps.push(step);
    say(`  ${step.outcome}${step.outcome === "good" ? "" : `: ${step.message.split("\n")[0]}`}`);
  }
  const found = next.type === "found" ? next : undefined;
  const differences =
    found &&
    (await differencesBetween(
      join(options.trials, found.lastGood),
      join(options.trials, found.firstBad),
    ));
  console.log((options.json ? toJson : describe)(next, differences, steps));
  return found ? EXIT.passed : EXIT.failed;
}

function outcomeOf({ outcome, message }: Trying, earlier: readonly Taken[]): Step["outcome"] {
  if (outcome !== "Failed") return outcome === "Passed" ? "good" : "untestable";
  const sought = earlier.find((step) => step.outcome === "bad")?.message ?? message;
  return hidesFailure(message, sought) ? "untestable" : "bad";
}

function toJson(end: End, differences: Differences | undefined, steps: readonly Taken[]): string {
  const { type: _type, ...finding } = end;
  const nothing = { firstBad: null, lastGood: null, suspects: [] };
  return JSON.stringify({ ...nothing, ...finding, ...differences, steps }, undefined, 2);
}

function describe(end: End, differences: Differences | undefined, steps: readonly Taken[]): string {
  if (end.type === "undecided") return `No build is blamed: ${end.reason}.`;
  const { firstBad, lastGood, suspects } = end;
  const { programs = [], libraries = [] } = differences ?? {};
  return [
    suspects.length === 1
      ? `The first bad build is ${firstBad}. The last good one is ${lastGood}.`
      : `The first bad build is one of ${suspects.join(", ")}: only the last could be tested. The last good one is ${lastGood}.`,
    `Programs that differ: ${programs.join(", ") || "none"}`,
    ...(libraries.length > 0 ? [`Libraries that differ: ${libraries.join(", ")}`] : []),
    `Its failure: ${steps.findLast(({ build, outcome }) => build === firstBad && outcome === "bad")?.evidence}`,
  ].join("\n");
}
