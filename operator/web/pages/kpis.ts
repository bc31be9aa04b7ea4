// A schedule's KPIs by slot: a small plot for each, for a few of its entries at a time.
import { z } from "zod";
import { isFinal, type TestRun } from "../../../core/cluster/test-run.ts";
import type { TestSchedule } from "../../../core/cluster/test-schedule.ts";
import { readResult } from "../../../core/results/read-result.ts";
import type { Overview } from "../../overview.ts";
import { clockIn, latestSlots, MAX_SLOTS } from "./schedule.ts";
import { stepChange } from "./step-change.ts";

/** KPIs are in each run's folder, so a page reads those of this many entries only. */
const ENTRIES_PER_PAGE = 4;
const MAX_CACHED_RUNS = 2 * ENTRIES_PER_PAGE * MAX_SLOTS;
const PLOT = { width: 260, height: 64, margin: 6 };
const NUMBER = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });

const querySchema = z.object({ kpis: z.coerce.number().int().min(1).catch(1) });

type Kpis = { test: string; kpi: string; value: number }[];

interface Point {
  value: number;
  run: string;
  when: string;
  /** From 0 for the oldest slot to 1 for the newest. */
  position: number;
}

// A live page asks again at each change in the lab, and a finished run's KPIs never change.
const cache = new Map<string, Kpis>();

export async function kpiPlots(
  view: Overview,
  schedule: TestSchedule,
  query: unknown,
): Promise<object> {
  const latest = latestSlots(schedule, view.runs());
  const [slots, columns] = [latest.slots.toReversed(), latest.columns.toReversed()];
  const entries = [...(columns.at(-1)?.keys() ?? [])];
  const pages = Math.ceil(entries.length / ENTRIES_PER_PAGE);
  const page = Math.min(querySchema.parse(query).kpis, pages);
  const localTime = clockIn(schedule.spec.timeZone);
  const times = slots.map((slot) => Object.values(localTime(slot)).join(" "));

  const plotsOf = async (entry: string): Promise<object> => {
    const history = columns.map((column) => column.get(entry));
    const kpis = await Promise.all(history.map((run) => kpisOf(view, run)));
    const series = new Map<string, { test: string; kpi: string; points: Point[] }>();
    for (const [at, run] of history.entries()) {
      const place = {
        run: run?.metadata.name ?? "",
        when: times[at] ?? "",
        position: slots.length > 1 ? at / (slots.length - 1) : 1,
      };
      for (const { test, kpi, value } of kpis[at] ?? []) {
        const own = series.get(`${test}/${kpi}`) ?? { test, kpi, points: [] };
        series.set(`${test}/${kpi}`, own);
        own.points.push({ ...place, value });
      }
    }
    const plots = [...series.values()].map(({ points, ...names }) => ({
      ...names,
      ...plot(points),
    }));
    return { entry, plots: plots.sort((a, b) => Number(!a.step) - Number(!b.step)) };
  };
  const shown = entries.slice((page - 1) * ENTRIES_PER_PAGE, page * ENTRIES_PER_PAGE);
  return { ...PLOT, page, pages, groups: await Promise.all(shown.map(plotsOf)) };
}

/** The numbers of the tests that passed. Those of a failed test measure the failure. */
async function kpisOf(view: Overview, run: TestRun | undefined): Promise<Kpis> {
  if (!run || !isFinal(run)) return [];
  const folder = view.artifactFolder(run);
  const kpis =
    cache.get(folder) ??
    (await readResult(folder))?.tests
      .filter(({ outcome }) => outcome === "passed")
      .flatMap(({ name: test, kpis: all }) =>
        Object.entries(all).flatMap(([kpi, value]) =>
          typeof value === "number" ? { test, kpi, value } : [],
        ),
      );
  if (cache.size >= MAX_CACHED_RUNS) cache.clear();
  if (kpis) cache.set(folder, kpis);
  return kpis ?? [];
}

/** Its scale starts at zero, so that noise looks as small as it is. */
function plot(points: readonly Point[]): {
  dots: object[];
  latest: string;
  step: object | undefined;
} {
  const { width, height, margin } = PLOT;
  const values = points.map(({ value }) => value);
  const [low, high] = [Math.min(0, ...values), Math.max(0, ...values)];
  const dots = points.map(({ run, when, value, position }) => ({
    run,
    when,
    value: NUMBER.format(value),
    x: Math.round(margin + position * (width - 2 * margin)),
    y: Math.round(height - margin - ((value - low) / (high - low || 1)) * (height - 2 * margin)),
  }));
  const change = stepChange(values);
  const [last, first] = change ? dots.slice(change.index - 1) : [];
  const step = change &&
    last &&
    first && {
      x: (last.x + first.x) / 2,
      when: first.when,
      before: NUMBER.format(change.before),
      after: NUMBER.format(change.after),
    };
  return { dots, latest: dots.at(-1)?.value ?? "", step };
}
