// What differs between two builds, from runs of the same tests on both. Much varies by itself. So a
// fact counts only if it is the same in all runs of each build, and only after enough of those.
import { groupBy } from "../../../core/lab/resources/group-by.ts";
import type { Subject } from "./facts.ts";
import { placesIn, type Sample, type Value } from "./sample.ts";

/** A fact that is one of two by chance gets so far once in 2,000 tries. */
const REPEATS = 6;
/** Of the tests that show a difference, so many are repeated. */
const WITNESSES = 3;
/** A KPI must also move by this share, and one in milliseconds by so many. */
const LEAST_MOVE = { share: 0.1, ms: 100 };

/** The runs of one test. */
export interface Runs {
  /** Such as `sms:virtual/deliver.ts`. */
  test: string;
  good: Sample[];
  bad: Sample[];
  /** So many of the good ones are from earlier comparisons. */
  recalled?: number;
}

export interface Sighting {
  test: string;
  good: Value;
  bad: Value;
  /** How many runs of each build agree on it. */
  repeats: number;
}

export interface Difference {
  subject: Subject;
  /** The best attested comes first. */
  sightings: Sighting[];
  isConfirmed: boolean;
}

export interface Findings {
  differences: Difference[];
  /** What has varied between runs of one build, with the tests in which it did. */
  noise: { subject: Subject; tests: string[] }[];
}

/** A fact has varied between a test's runs on one build. */
interface Variation {
  test: string;
  turns: Set<string>;
}

interface Seen {
  subject: Subject;
  seen: Sighting | Variation;
}

interface Tally {
  subject: Subject;
  sightings: Sighting[];
  variations: Variation[];
}

/** A test has thousands of facts, and most tests get no further run in a round. */
const looked = new WeakMap<Runs, { samples: number; all: Seen[] }>();

/** More tests have more such facts. Each further repeat makes up for four times as many. */
function repeatsFor({ length }: readonly Runs[]): number {
  return REPEATS + Math.floor(Math.log2(Math.max(length, 1)) / 2);
}

export function findDifferences(all: readonly Runs[], repeats = repeatsFor(all)): Findings {
  const tallies = new Map<Subject, Tally>();
  for (const runs of all) {
    for (const { subject, seen } of lookThrough(runs)) {
      const tally = tallies.get(subject) ?? { subject, sightings: [], variations: [] };
      tallies.set(subject, tally);
      if ("turns" in seen) tally.variations.push(seen);
      else tally.sightings.push(seen);
    }
  }
  const differences = [...tallies.values()]
    .map(withoutKnownRaces)
    .filter(({ sightings }) => sightings.length > 0)
    .map(({ subject, sightings, variations }) => {
      // What is steady everywhere can add up its repeats over several tests.
      const mayAdd = variations.length === 0 && subject.kind !== "kpi";
      const counts = sightings.map((each) => each.repeats).filter((count) => count > 1);
      const evidence = mayAdd
        ? counts.reduce((sum, count) => sum + count, 0)
        : Math.max(0, ...counts);
      const ordered = sightings.toSorted((a, b) => b.repeats - a.repeats);
      // A test that was run too seldom may show what varies only by chance.
      const sure = ordered.filter((each) => mayAdd || each.repeats >= repeats);
      const isConfirmed = evidence >= repeats;
      return { subject, sightings: isConfirmed ? sure : ordered, isConfirmed };
    });
  const noise = [...tallies.values()]
    .filter(({ variations }) => variations.length > 0)
    .map(({ subject, variations }) => ({ subject, tests: variations.map(({ test }) => test) }));
  return { differences, noise };
}

/**
 * Many tests share a race, such as which daemon asks the MGW first. After two runs it has varied in
 * twice as many of them as it passes for a difference in. A verdict is each test's own.
 */
function withoutKnownRaces(tally: Tally): Tally {
  if (tally.subject.kind === "verdict") return tally;
  const byTurn = groupBy(tally.sightings, ({ good, bad }) => turnBetween(good, bad));
  const sightings = [...byTurn].flatMap(([turn, same]) =>
    tally.variations.filter(({ turns }) => turns.has(turn)).length < same.length ? same : [],
  );
  return { ...tally, sightings };
}

/** The values that only one of the two has. */
function turnBetween(one: Value = [], other: Value = []): string {
  const own = [...one, ...other].filter((each) => one.includes(each) !== other.includes(each));
  return own.map(String).sort().join("\n");
}

/** The few tests whose next run on each build does most to settle what is in doubt. */
export function testsToRepeat({ differences }: Findings, most = WITNESSES): Set<string> {
  const chosen = new Set<string>();
  const doubts = differences.filter(({ isConfirmed }) => !isConfirmed);
  for (const { sightings } of doubts.toSorted((a, b) => a.sightings.length - b.sightings.length)) {
    const tests = sightings.map(({ test }) => test);
    const missing = Math.min(most, tests.length) - tests.filter((test) => chosen.has(test)).length;
    for (const test of tests.filter((each) => !chosen.has(each)).slice(0, Math.max(missing, 0)))
      chosen.add(test);
  }
  return chosen;
}

/** For a test that is repeated. The second run of the bad build settles most doubts by itself. */
export function needsGoodRun(runs: Runs): boolean {
  return runs.bad.length > 1 && (runs.good.length <= runs.bad.length || !hasFreshRun(runs));
}

/** Whatever a store says, the good build must show its side once more. */
function repeatsOf(runs: Runs): number {
  return Math.min(hasFreshRun(runs) ? runs.good.length : 1, runs.bad.length);
}

function hasFreshRun({ good, recalled = 0 }: Runs): boolean {
  return good.length > recalled;
}

function lookThrough(runs: Runs): Seen[] {
  const [earlier, samples] = [looked.get(runs), runs.good.length + runs.bad.length];
  if (earlier?.samples === samples) return earlier.all;
  const all = [...subjectsOf(runs)].flatMap((subject) => {
    const seen = look(runs, subject);
    return seen ? { subject, seen } : [];
  });
  looked.set(runs, { samples, all });
  return all;
}

/** An order is taken from one run, so that one message's move is told once. */
function subjectsOf({ good, bad }: Runs): Set<Subject> {
  const subjects = [...good, ...bad].flatMap((sample, index) =>
    sample.subjects.filter(({ kind }) => kind !== "order" || index === 0),
  );
  return new Set(subjects);
}

function look(runs: Runs, subject: Subject): Sighting | Variation | undefined {
  if (!isWorthALook(runs, subject)) return undefined;
  const most = messagesToCompare(runs, subject);
  const valueIn = (sample: Sample): Value | undefined => sample.valueOf(subject, most);
  const [good, bad] = [runs.good.map(valueIn), runs.bad.map(valueIn)];
  const [was] = good;
  if (!was || [...good, ...bad].includes(undefined)) return undefined;
  const repeats = repeatsOf(runs);
  if (subject.kind === "kpi" && typeof was[0] === "number") {
    const ranges = movedRanges(subject.field, good, bad);
    return ranges && { test: runs.test, ...ranges, repeats };
  }
  const judged = subject.kind === "verdict" ? mostOther(was, bad) : bad;
  const [now] = judged;
  const isClear = [good, judged].every(isSteady) || isNewOrGone(subject, good, bad);
  if (!now || !isClear) {
    const turns = [good, bad].flatMap((side) => side.map((each) => turnBetween(side[0], each)));
    return { test: runs.test, turns: new Set(turns) };
  }
  // An error that is no longer logged is no news.
  const isSame = isSteady([was, now]) || (subject.kind === "log" && now.length === 0);
  return isSame ? undefined : { test: runs.test, good: was, bad: now, repeats };
}

/** Nearly every field is the same in all runs, and this is the quick way to tell. */
function isWorthALook(runs: Runs, subject: Subject): boolean {
  if (subject.kind !== "field") return true;
  const [first, ...others] = [...runs.good, ...runs.bad].map((each) => each.fingerprintOf(subject));
  if (others.every((other) => other === first)) return false;
  return !subject.isByPlace || isOnlyRearranged(runs, subject);
}

/** Any other difference in a field is told without its places. */
function isOnlyRearranged({ good, bad }: Runs, subject: Subject & { kind: "field" }): boolean {
  const { kind, where, message, field, id } = subject;
  const samples = [...good, ...bad];
  return (
    isSteady(samples.map((sample) => sample.valueOf({ kind, where, message, field, id }))) &&
    isSteady(samples.map((sample) => placesIn(sample.valueOf(subject) ?? [])))
  );
}

/** If a test goes another way on one build, a field counts only in the messages that both send. */
function messagesToCompare(runs: Runs, subject: Subject): number {
  if (subject.kind !== "field") return Infinity;
  const { where, message } = subject;
  const counts = [...runs.good, ...runs.bad].map((sample) => sample.timesSent(subject));
  const differs = (other: Subject): boolean => "repeats" in (look(runs, other) ?? {});
  const goesAnotherWay =
    new Set(counts).size > 1 &&
    (differs({ kind: "verdict" }) || differs({ kind: "message", where, message }));
  return goesAnotherWay ? Math.min(...counts) : Infinity;
}

/** How often the other build sends it may vary, as when phones retry. */
function isNewOrGone({ kind }: Subject, ...sides: (Value | undefined)[][]): boolean {
  const isSent = (count: Value | undefined): boolean => count?.[0] !== 0;
  return (
    kind === "message" &&
    sides.some((side) => side.every(isSent)) &&
    sides.some((side) => !side.some(isSent))
  );
}

function isSteady(values: readonly (Value | undefined)[]): boolean {
  return new Set(values.map((value) => JSON.stringify(value))).size === 1;
}

/** A build that fails only most of the time has changed all the same. */
function mostOther(was: Value, verdicts: (Value | undefined)[]): (Value | undefined)[] {
  const others = verdicts.filter((verdict) => !isSteady([was, verdict]));
  return others.length > verdicts.length / 2 ? others : verdicts;
}

/** The least and the most of each build, if they lie further apart than either is wide. */
function movedRanges(
  name: string,
  ...sides: [good: (Value | undefined)[], bad: (Value | undefined)[]]
): Pick<Sighting, "good" | "bad"> | undefined {
  const [[goodLeast, goodMost], [badLeast, badMost]] = [rangeOf(sides[0]), rangeOf(sides[1])];
  const gap = Math.max(badLeast - goodMost, goodLeast - badMost);
  const least = Math.max(
    goodMost - goodLeast,
    badMost - badLeast,
    LEAST_MOVE.share * Math.abs(goodMost),
    name.endsWith("_ms") ? LEAST_MOVE.ms : 0,
  );
  return gap > least ? { good: [goodLeast, goodMost], bad: [badLeast, badMost] } : undefined;
}

function rangeOf(values: readonly (Value | undefined)[]): [number, number] {
  const numbers = values.map((value) => Number(value?.[0]));
  return [Math.min(...numbers), Math.max(...numbers)];
}
