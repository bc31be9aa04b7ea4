import { z } from "zod";
import { PHASES, requestText, type TestRun } from "../../../core/cluster/test-run.ts";
import { scheduleOf } from "../../../core/cluster/test-schedule.ts";
import type { Overview } from "../../overview.ts";

const PAGE_SIZE = 50;
const QUEUE_SHOWN = 10;

const word = z.string().catch("");
const querySchema = z.object({
  text: word,
  phase: word,
  suite: word,
  node: word,
  schedule: word,
  page: z.coerce.number().int().min(1).catch(1),
});

type Filters = z.infer<typeof querySchema>;

export function runsPage(view: Overview, query: unknown): object {
  const filters = querySchema.parse(query);
  const all = view.runs();
  const matching = all.filter((run) => matches(run, filters)).sort(newestFirst);
  const pages = Math.ceil(matching.length / PAGE_SIZE);
  const linkTo = (page: number): string | undefined =>
    page < 1 || page > pages
      ? undefined
      : `?${new URLSearchParams({ ...filters, page: String(page) }).toString()}`;
  const valuesOf = (pick: (run: TestRun) => string | string[] | undefined): string[] =>
    [...new Set(all.flatMap((run) => pick(run) ?? []))].sort();
  const queue = view.queue();
  return {
    filters,
    choices: {
      phase: PHASES,
      suite: valuesOf((run) => run.spec.suite),
      node: valuesOf(({ status }) =>
        [status.node ?? [], status.modemNodes?.split(",") ?? []].flat(),
      ),
      schedule: valuesOf(scheduleOf),
    },
    runs: matching.slice((filters.page - 1) * PAGE_SIZE, filters.page * PAGE_SIZE),
    matching: matching.length,
    total: all.length,
    newer: linkTo(filters.page - 1),
    older: linkTo(filters.page + 1),
    pages,
    last: linkTo(pages),
    queue: queue.slice(0, QUEUE_SHOWN),
    queueLength: queue.length,
  };
}

function matches(run: TestRun, filters: Filters): boolean {
  const is = (wanted: string, value: string | undefined): boolean => !wanted || wanted === value;
  const text = (): string =>
    [run.metadata.name, requestText(run.spec), run.status.message].join(" ");
  return (
    is(filters.phase, run.status.phase ?? "Queued") &&
    is(filters.suite, run.spec.suite) &&
    [run.status.node, ...(run.status.modemNodes?.split(",") ?? [])].some((node) =>
      is(filters.node, node),
    ) &&
    is(filters.schedule, scheduleOf(run)) &&
    (!filters.text || text().toLowerCase().includes(filters.text.trim().toLowerCase()))
  );
}

function newestFirst({ metadata: a }: TestRun, { metadata: b }: TestRun): number {
  if (a.creationTimestamp === b.creationTimestamp) return a.name < b.name ? 1 : -1;
  return a.creationTimestamp < b.creationTimestamp ? 1 : -1;
}
