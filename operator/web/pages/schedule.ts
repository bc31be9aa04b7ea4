// A schedule's history as a grid: a row for each suite and scenario, a column for each slot.
import { requestText, type TestRun } from "../../../core/cluster/test-run.ts";
import { bySlot, scheduleOf, type TestSchedule } from "../../../core/cluster/test-schedule.ts";

export const MAX_SLOTS = 60;
/** One bad build that the next one mends makes two changes, so flaky takes more. */
const FLAKY_CHANGES = 3;
const SLOT = /^(\d{4})(\d\d)(\d\d)-(\d\d)(\d\d)(\d\d)$/;
const NAMES = new Intl.Collator("en", { numeric: true });

export interface GridCell {
  run: string;
  outcome: string;
  message: string | undefined;
  build: string | undefined;
  /** It failed, and its last verdict before that was a pass. */
  isNewFailure?: boolean;
  /** What triage made of that failure. */
  label?: string;
}

export interface GridRow {
  name: string;
  cells: (GridCell | undefined)[];
  flaky: boolean;
  newlyFailing: boolean;
  /** The label of the failure that is still going on. */
  label?: string | undefined;
}

export interface Grid {
  slots: { day: string; time: string; passed: number; total: number }[];
  /** `tests` has only the tests that failed at some time. */
  rows: (GridRow & { tests: GridRow[] })[];
}

/** The newest slot comes first. */
export function scheduleGrid(schedule: TestSchedule, allRuns: readonly TestRun[]): Grid {
  const { slots, columns } = latestSlots(schedule, allRuns);
  const labels = new Map(
    schedule.status.triage?.map(({ run, test, label = "Following up" }) => [
      `${run} ${test}`,
      label,
    ]),
  );
  const rows = [...new Set(columns.flatMap((column) => [...column.keys()]))].map((name) => {
    const history = columns.map((column) => column.get(name));
    const tests = failedTests(history).map((test) => toRow(test, history, testCell(test, labels)));
    const own = toRow(name, history, runCell);
    return { ...own, tests, flaky: tests.some((test) => test.flaky) };
  });
  const localTime = clockIn(schedule.spec.timeZone);
  const headings = slots.map((slot, index) => {
    const phases = [...(columns[index]?.values() ?? [])].map((run) => run.status.phase);
    const passed = phases.filter((phase) => phase === "Passed").length;
    return { ...localTime(slot), passed, total: phases.length };
  });
  return { slots: headings, rows };
}

/** The slots that the page shows, newest first, and the runs of each by entry. */
export function latestSlots(
  { metadata }: TestSchedule,
  allRuns: readonly TestRun[],
): { slots: string[]; columns: Map<string, TestRun>[] } {
  const runs = bySlot(allRuns.filter((run) => scheduleOf(run) === metadata.name));
  const slots = [...runs.keys()].sort().reverse().slice(0, MAX_SLOTS);
  return { slots, columns: slots.map((slot) => byRequest(runs.get(slot) ?? [])) };
}

/** A schedule may list one entry twice. */
function byRequest(runs: readonly TestRun[]): Map<string, TestRun> {
  const column = new Map<string, TestRun>();
  const copies = new Map<string, number>();
  for (const run of runs.toSorted((a, b) => NAMES.compare(a.metadata.name, b.metadata.name))) {
    const name = requestText(run.spec);
    const copy = (copies.get(name) ?? 0) + 1;
    copies.set(name, copy);
    column.set(copy === 1 ? name : `${name} (${copy})`, run);
  }
  return column;
}

function failedTests(history: readonly (TestRun | undefined)[]): string[] {
  const names = new Set<string>();
  for (const run of history)
    for (const { name, outcome } of run?.status.tests ?? [])
      if (outcome === "failed") names.add(name);
  return [...names].sort();
}

type CellOf = (run: TestRun) => GridCell | undefined;

function runCell({ metadata, status }: TestRun): GridCell {
  const outcome = (status.phase ?? "Queued").toLowerCase();
  return { run: metadata.name, outcome, message: status.message, build: status.trial };
}

function testCell(name: string, labels: ReadonlyMap<string, string>): CellOf {
  return (run) => {
    const test = run.status.tests?.find((each) => each.name === name);
    if (!test) return undefined;
    const { outcome, message } = test;
    return {
      run: run.metadata.name,
      outcome,
      message,
      build: run.status.trial,
      label: labels.get(`${run.metadata.name} ${name}`),
    };
  };
}

function toRow(name: string, history: readonly (TestRun | undefined)[], cellOf: CellOf): GridRow {
  const cells = history.map((run) => run && cellOf(run));
  // A lab error says nothing about the build.
  const verdicts = cells.flatMap((c) => (c && ["passed", "failed"].includes(c.outcome) ? c : []));
  const changes = verdicts.filter(
    (cell, at) => (verdicts[at + 1] ?? cell).outcome !== cell.outcome,
  );
  for (const cell of changes) cell.isNewFailure = cell.outcome === "failed";
  const outcomeOf = new Map(verdicts.map(({ build, outcome }) => [build, outcome]));
  const differsOnOneBuild = verdicts.some(
    ({ build, outcome }) => build && outcomeOf.get(build) !== outcome,
  );
  const flaky = differsOnOneBuild || changes.length >= FLAKY_CHANGES;
  const label = verdicts[0]?.outcome === "failed" ? changes[0]?.label : undefined;
  return { name, cells, label, flaky, newlyFailing: verdicts[0]?.isNewFailure === true };
}

export function clockIn(timeZone: string): (slot: string) => { day: string; time: string } {
  try {
    const day = new Intl.DateTimeFormat("en-GB", { day: "numeric", month: "short", timeZone });
    const time = new Intl.DateTimeFormat("en-GB", { timeStyle: "short", timeZone });
    return (slot) => {
      const date = Date.parse(slot.replace(SLOT, "$1-$2-$3T$4:$5:$6Z"));
      return Number.isNaN(date)
        ? { day: slot, time: "" }
        : { day: day.format(date), time: time.format(date) };
    };
  } catch {
    // The schedule's status reports a time zone that does not exist.
    return (slot) => ({ day: slot, time: "" });
  }
}
