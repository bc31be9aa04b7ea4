// What a new failure is due to, found by running the test again with one thing changed. Pure: it
// is replayed from the follow-up runs so far, so a restarted operator takes it up where it was.
import { isDeepStrictEqual } from "node:util";
import type { GrantedResource } from "../../../core/cluster/test-run.ts";
import type { Build, DeviceChoice, Finding, TriageCase } from "../../../core/cluster/triage.ts";
import { type Next, nextStep, type Step } from "../../../core/builds/bisect/search.ts";

const RADIOS = ["bts", "modem"];

export interface Probe extends DeviceChoice {
  build: Build;
}

export type Result =
  | { outcome: "passed" | "failed" }
  /** `impossible`: the pool has no devices as the probe asks. */
  | { outcome: "impossible" | "untestable"; message: string };

export type Move = { type: "probe"; probe: Probe } | { type: "label"; finding: Finding };

type Inquiry<T = Finding> = Generator<Probe, T, Result>;
type Failure = Pick<TriageCase, "bad" | "good" | "between" | "unsearched" | "unfit">;

/** `resources` are those of the run that failed, and `results` those of the probes so far. */
export function nextMove(
  failure: Failure,
  resources: readonly GrantedResource[],
  results: readonly Result[],
  maxRuns: number,
): Move {
  const radios = resources.filter(({ kind }) => RADIOS.includes(kind));
  const progress: Progress = {};
  const inquiry = investigate(failure, radios.length > 0 ? radios : resources, progress);
  let step = inquiry.next();
  for (const result of results) if (!step.done) step = inquiry.next(result);
  if (step.done) return { type: "label", finding: step.value };
  if (results.length < maxRuns) return { type: "probe", probe: step.value };
  const limit = `${maxRuns} runs, the limit of triage.maxRuns, were too few`;
  return { type: "label", finding: progress.soFar?.(limit) ?? undecided(limit) };
}

/** What can already be said, should the inquiry be cut short for the reason given. */
interface Progress {
  soFar?: (reason: string) => Finding;
}

function* investigate(
  failure: Failure,
  devices: readonly GrantedResource[],
  progress: Progress,
): Inquiry {
  const { bad, good } = failure;
  const ids = devices.map(({ id }) => id);
  const again = yield onSame(bad, ids);
  if ("message" in again) return undecided(`It could not be run again: ${again.message}`);
  if (again.outcome === "passed") return FLAKY;

  const isNewBuild = !isDeepStrictEqual(good, bad);
  const before = isNewBuild ? yield onSame(good, ids) : again;
  if ("message" in before)
    return undecided(`The last good build could not be run: ${before.message}`);

  const unfit = failure.unfit?.find(({ trial }) => trial === good.trial || trial === bad.trial);
  if (before.outcome === "passed" && !unfit) return yield* regression(failure, devices, progress);
  const tied = yield* tiedToDevice(bad, devices);
  if (typeof tied === "object") return tied;
  if (unfit) return undecided(`The builds cannot be compared. ${unfit.trial}: ${unfit.reason}`);
  const elsewhere = tied ? "It fails on other devices too" : "There are no other devices to try";
  const why = isNewBuild ? "The last good build now fails as well" : "The build has not changed";
  return { label: "LabFault", message: `${why}. ${elsewhere}` };
}

/** Other devices can give it another cause, but what they leave open does not undo it. */
function* regression(
  failure: Failure,
  devices: readonly GrantedResource[],
  progress: Progress,
): Inquiry {
  progress.soFar = unsearchedRegression(failure);
  const tied = yield* tiedToDevice(failure.bad, devices);
  if (typeof tied === "object" && tied.label !== "Undecided") return tied;
  return yield* bisect(
    failure,
    devices.map(({ id }) => id),
  );
}

function unsearchedRegression({ bad, good }: Failure): (reason: string) => Finding {
  const ends = `It fails on ${nameOf(bad, good)} and passes on ${nameOf(good, bad)}`;
  return (reason) => ({
    label: "Regression",
    message: `${ends}. The search between them stopped: ${reason}`,
  });
}

/** A finding if other devices pass. Otherwise, whether there were any to try. */
function* tiedToDevice(
  build: Build,
  devices: readonly GrantedResource[],
): Inquiry<Finding | boolean> {
  const ids = devices.map(({ id }) => id);
  if (ids.length === 0) return false;
  const others = yield { build, pins: [], avoid: ids };
  if (others.outcome === "failed") return true;
  if (others.outcome === "untestable")
    return undecided(`It could not be run on other devices: ${others.message}`);
  let hasTried = false;
  for (const { id, kind, label } of devices) {
    const swapped =
      ids.length === 1
        ? others
        : yield { build, pins: ids.filter((each) => each !== id), avoid: [id] };
    if (swapped.outcome === "untestable")
      return undecided(`It could not be run without "${label}": ${swapped.message}`);
    hasTried ||= swapped.outcome === "failed";
    if (swapped.outcome !== "passed") continue;
    // A flaky test would blame whichever device was out when it happened to pass.
    const back = yield onSame(build, ids);
    if ("message" in back) return undecided(`It could not be run again: ${back.message}`);
    const message = `It fails with ${kind} "${label}", and passes with another in its place`;
    return back.outcome === "passed" ? FLAKY : { label: "Device", message, device: id };
  }
  return others.outcome === "passed"
    ? undecided("It passes on other devices, but no one device makes the difference")
    : hasTried;
}

function* bisect(failure: Failure, ids: string[]): Inquiry {
  const { bad, good, between = [], unfit = [], unsearched } = failure;
  const [first, last] = [nameOf(good, bad), nameOf(bad, good)];
  const builds = good.image === bad.image ? [first, ...between, last] : [first, last];
  const ends = new Map([
    [first, good],
    [last, bad],
  ]);
  // The slot's own run, and the two probes that made it a regression.
  const steps: Step[] = [
    { build: last, outcome: "bad" },
    { build: last, outcome: "bad" },
    { build: first, outcome: "good" },
  ];
  for (;;) {
    const next = nextStep(builds, steps);
    if (next.type === "found") return found(next, steps, unsearched);
    if (next.type === "undecided") {
      const isFlaky = steps.some(
        (a) =>
          a.outcome === "good" && steps.some((b) => b.build === a.build && b.outcome === "bad"),
      );
      return isFlaky ? FLAKY : unsearchedRegression(failure)(next.reason);
    }
    const { build } = next;
    const gap = unfit.find(({ trial }) => trial === build)?.reason;
    const result: Result = gap
      ? { outcome: "untestable", message: gap }
      : yield onSame(ends.get(build) ?? { ...bad, trial: build }, ids);
    steps.push({ ...result, build, outcome: STEP_OUTCOMES[result.outcome] });
  }
}

const STEP_OUTCOMES = {
  passed: "good",
  failed: "bad",
  impossible: "untestable",
  untestable: "untestable",
} as const;
const FLAKY: Finding = {
  label: "Flaky",
  message: "It both failed and passed, with one build on the same devices",
};

function found(
  { lastGood, firstBad, suspects }: Extract<Next, { type: "found" }>,
  steps: readonly Step[],
  unsearched: number | undefined,
): Finding {
  const untested = suspects.slice(0, -1);
  const doubt = untested.length > 0 ? `, and ${untested.join(", ")} could not be tested` : "";
  const sentences = [
    `It first fails on ${firstBad}. ${lastGood} passes${doubt}`,
    ...(unsearched ? [`Only a sample was searched, without ${unsearched} of the trials`] : []),
    ...steps
      .filter(({ outcome }) => outcome === "untestable")
      .map(({ build, message }) => `Skipped ${build}: ${message}`),
  ];
  return { label: "Regression", message: sentences.join(". "), firstBad, lastGood };
}

/** By what sets it apart from the other build. */
function nameOf({ trial, image }: Build, other: Build): string {
  const parts = [trial, image !== other.image && image].filter(Boolean);
  return parts.join(" in ") || "the stock programs";
}

function onSame(build: Build, pins: string[]): Probe {
  return { build, pins, avoid: [] };
}

function undecided(message: string): Finding {
  return { label: "Undecided", message };
}
