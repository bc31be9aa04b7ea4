// `gsmlab bisect`: finds the build that broke a test.
import { join, resolve } from "node:path";
import { type Next, nextStep } from "../../core/builds/bisect/search.ts";
import { underSuspicion, whyNoEvidence } from "../../core/builds/bisect/suspicion.ts";
import { describeClock } from "../../core/results/totals.ts";
import type { Change } from "../compare/differences/changes.ts";
import type { ClusterOptions } from "../cluster/kubectl.ts";
import { EXIT, UserError } from "../exit.ts";
import { Progress } from "../local/progress.ts";
import { LocalRuns, type RunOptions } from "../local/run.ts";
import { buildsBetween } from "./builds.ts";
import { type Differences, differencesBetween, packagesThatDiffer } from "./differences.ts";
import { judge, type Judged, type Sought, soughtIn, type Tried, type Trying } from "./judge.ts";
import { clusterTester, localTester, type Tester } from "./testers.ts";
import { wireChanges } from "./wire-changes.ts";

export interface BisectOptions extends Omit<RunOptions, "pauseOnFailure" | "hold">, ClusterOptions {
  trials: string;
  good: string;
  bad: string;
  repeat: number;
  submit?: boolean;
  upload?: boolean;
  volumePath?: string;
  json?: boolean;
}

type End = Exclude<Next, { type: "test" }>;

const NOT_RUN: Trying = { outcome: "Skipped", message: "", evidence: "", tests: [] };

interface Search {
  end: End;
  steps: readonly Judged[];
  sought: Sought | undefined;
}

export async function bisect(request: string, options: BisectOptions): Promise<number> {
  if (options.upload && !options.submit) throw new UserError("--upload needs --submit");
  const builds = buildsBetween(options.trials, options);
  const print = options.logLevel === "dbg" ? console.error : (): void => undefined;
  const quiet = new Progress(options.logLevel, { print });
  const local = options.submit ? undefined : await LocalRuns.open([request], options, quiet);
  const test = local ? localTester(local, options.trials) : await clusterTester(request, options);
  const ended = await search(builds, test, options);
  return ended ? conclude(ended, local, options) : EXIT.interrupted;
}

async function conclude(
  ended: Search,
  local: LocalRuns | undefined,
  options: BisectOptions,
): Promise<number> {
  const found = ended.end.type === "found" ? ended.end : undefined;
  const trials = found && {
    good: resolve(options.trials, found.lastGood),
    bad: resolve(options.trials, found.firstBad),
  };
  const differences = trials && (await differencesBetween(trials.good, trials.bad));
  if (!options.json) console.log(describe(ended, differences));
  const asked = { test: ended.sought?.test ?? "", fast: options.fast };
  const changes = trials && (await wireChanges(local, trials, asked));
  if (options.json) console.log(toJson(ended, differences, changes));
  else if (changes) console.log(describeWire(changes));
  return found ? EXIT.passed : EXIT.failed;
}

/** Undefined if it is interrupted. */
async function search(
  builds: readonly string[],
  test: Tester,
  { trials, repeat, json }: BisectOptions,
): Promise<Search | undefined> {
  const say = json ? console.error : console.log;
  const ends = { good: builds[0] ?? "", bad: builds.at(-1) ?? "" };
  const changed = await packagesThatDiffer(join(trials, ends.good), join(trials, ends.bad));
  const runs: Tried[] = [];
  let sought: Sought | undefined;
  let steps: Judged[] = [];
  // Until the bad end has failed, no program is under suspicion.
  const gapOf = (build: string): string | undefined =>
    sought && whyNoEvidence(join(trials, build), underSuspicion(changed, sought.programs));
  for (;;) {
    const next = nextStep(builds, steps, repeat);
    if (next.type !== "test") return { end: next, steps, sought };
    const { build } = next;
    say(`Testing ${build}, ${next.why}`);
    const run = gapOf(build) ? NOT_RUN : await test(build);
    if (run.outcome === "Cancelled") return undefined;
    runs.push({ ...run, build });
    sought = soughtIn(runs, ends);
    steps = runs.map((each) => {
      const [step, gap] = [judge(each, sought), gapOf(each.build)];
      return gap ? { ...step, outcome: "untestable", message: gap } : step;
    });
    const clock = run.fastClock ? ` (${describeClock(run.fastClock)})` : "";
    for (const { outcome, message } of steps.slice(-1))
      say(`  ${outcome}${clock}${outcome === "good" ? "" : `: ${firstLine(message)}`}`);
  }
}

function toJson(
  { end, steps, sought }: Search,
  differences: Differences | undefined,
  changes: Change[] | string | undefined,
): string {
  const { type: _type, ...finding } = end;
  const nothing = { firstBad: null, lastGood: null, suspects: [] };
  const skipped = skippedIn(steps).map(({ build }) => build);
  const all = {
    ...nothing,
    ...finding,
    test: sought?.test ?? null,
    skipped,
    ...differences,
    changes: Array.isArray(changes) ? changes : null,
    steps,
  };
  return JSON.stringify(all, undefined, 2);
}

function describe({ end, steps, sought }: Search, differences: Differences | undefined): string {
  if (end.type === "undecided") return `No build is blamed: ${end.reason}.`;
  const { firstBad, lastGood, suspects } = end;
  const { programs = [], libraries = [] } = differences ?? {};
  return [
    suspects.length === 1
      ? `The first bad build is ${firstBad}. The last good one is ${lastGood}.`
      : `The first bad build is one of ${suspects.join(", ")}: only the last could be tested. The last good one is ${lastGood}.`,
    ...skippedIn(steps).map(({ build, message }) => `Skipped ${build}: ${firstLine(message)}`),
    ...(sought?.others.length
      ? [
          `That is for ${sought.test}. The bad end also fails ${sought.others.join(", ")}: choose one with -t.`,
        ]
      : []),
    `Programs that differ: ${programs.join(", ") || "none"}`,
    ...(libraries.length > 0 ? [`Libraries that differ: ${libraries.join(", ")}`] : []),
    `Its failure: ${steps.findLast(({ build, outcome }) => build === firstBad && outcome === "bad")?.evidence}`,
  ].join("\n");
}

function describeWire(changes: Change[] | string): string {
  if (!Array.isArray(changes)) return `What it has changed on the wire is not known: ${changes}`;
  if (changes.length === 0) return "Nothing has changed on the wire.";
  return ["On the wire:", ...changes.map(({ summary }) => summary)].join("\n  ");
}

function skippedIn(steps: readonly Judged[]): Judged[] {
  return steps.filter(({ outcome }) => outcome === "untestable");
}

function firstLine(message: string): string {
  return message.split("\n", 1).join();
}
