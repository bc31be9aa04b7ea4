// Lays out a test's capture as a message sequence chart.
import { stat } from "node:fs/promises";
import { clip } from "../documents/clip.ts";
import { piecesOf } from "../../gsm/capture/capture-file.ts";
import { type End, ROLES } from "../../gsm/capture/message.ts";
import { phonesOf } from "../../gsm/capture/phones.ts";
import { type Row, sequenceReader } from "../../gsm/capture/sequence.ts";
import type { TestResult } from "../results/run-result.ts";

/** Each phone is followed from the first row on, so all rows are in memory. */
const MOST_READ_ROWS = 100_000;
/** A longer chart keeps its end, which is where a failure shows. */
const MAX_ROWS = 400;
/** More phones than this share one lifeline. */
const MAX_PHONES = 6;
const MAX_CACHED = 32;
/** The gaps between lifelines narrow, down to the least, until the chart has this width. */
const WIDTH = 1100;
const GAPS = { phone: { usual: 84, least: 64 }, network: { usual: 170, least: 80 } };
/** Of a label, on average. */
const CHARACTER = 7;
const LEFT = 136;
const RIGHT = 50;
const ROW = 28;
const LONGEST_MARK = 110;
const TROUBLE = /Reject|Failure|Error|Nack|Abort|Confusion/i;

/** What the chart shows of the test itself. A result of an earlier release has no times. */
export type ChartedTest = Partial<
  Pick<TestResult, "steps" | "failure" | "phones" | "relayed" | "teardownAt">
>;

interface Mark {
  kind: "step" | "relay" | "stop" | "teardown";
  text: string;
  /** Seconds since the epoch. */
  at: number;
}

type Arrow = Row & { phone: string | undefined };

interface Lane {
  name: string;
  x: number;
  /** The daemon, unless it is a phone's. */
  end?: End;
}

export interface Chart {
  width: number;
  height: number;
  lanes: Lane[];
  rows: (Arrow & {
    /** The names of its two lifelines. */
    ends: string[];
    y: number;
    x1: number;
    x2: number;
    via: number[];
    trouble: boolean;
    /** Its label would pass the right edge, and so ends where the arrow does. */
    isLast: boolean;
  })[];
  /** The `y` of what a reader should see first, if the test did not pass. */
  focus: number | undefined;
  marks: (Mark & { y: number })[];
  omitted: number;
  cut: boolean;
}

// A live page asks again at each change in the lab, and a stored capture never changes.
const cache = new Map<string, Promise<Chart>>();

export async function chartOf(path: string, test: ChartedTest = {}): Promise<Chart> {
  const { mtimeMs } = await stat(path);
  const key = `${path} ${mtimeMs} ${test.steps?.length} ${test.teardownAt}`;
  const chart = cache.get(key) ?? readChart(path, test);
  cache.set(key, chart);
  for (const old of [...cache.keys()].slice(0, -MAX_CACHED)) cache.delete(old);
  return chart;
}

async function readChart(path: string, test: ChartedTest): Promise<Chart> {
  const read = sequenceReader();
  for await (const { packets } of piecesOf(path)) {
    if (read(packets).length > MOST_READ_ROWS) return { ...layOut(read([]), test), cut: true };
  }
  return { ...layOut(read([]), test), cut: false };
}

function layOut(all: readonly Row[], test: ChartedTest): Omit<Chart, "cut"> {
  const shown = withPhones(all, test).slice(-MAX_ROWS);
  const omitted = all.length - shown.length;
  const phones = [...new Set(shown.flatMap(({ phone }) => phone ?? []))].sort((a, b) =>
    a.localeCompare(b, "en", { numeric: true }),
  );
  const parties = partiesOf(shown);
  const gap = gapsFor(phones.length, parties.length);
  const phoneLanes = phones.map((name, index) => ({ name, x: LEFT + index * gap.phone }));
  const first = phoneLanes.at(-1)?.x ?? LEFT - gap.network;
  const network = parties.map((party, index) => ({
    ...party,
    x: first + (index + 1) * gap.network,
  }));
  const lanes = [...phoneLanes, ...network];
  const last = lanes.at(-1)?.x ?? LEFT;
  const laneOf = (end: End | undefined, phone?: string): Lane | undefined =>
    end?.role === "Phone"
      ? phoneLanes.find(({ name }) => name === phone)
      : network.find((lane) => lane.end === end);

  const marks = marksOf(test)
    .filter(({ at }) => omitted === 0 || at >= (shown[0]?.at ?? 0))
    .slice(-MAX_ROWS);
  const order = [...marks, ...shown].sort((a, b) => a.at - b.at);
  const yOf = (item: Mark | Arrow): number => (order.indexOf(item) + 1) * ROW;
  const rows = shown.map((row) => {
    const path = row.path.map((end) => laneOf(end, row.phone));
    const [from, to] = [path[0], path.at(-1)];
    const [x1, x2] = [from?.x ?? LEFT, to?.x ?? LEFT];
    const via = path.slice(1, -1).flatMap((lane) => lane?.x ?? []);
    const { detail = "" } = row;
    const label = `${row.name} (${detail})`;
    const isLast = Math.min(x1, x2) + label.length * CHARACTER > last + RIGHT;
    return {
      ...row,
      detail,
      ends: [from?.name ?? row.from, to?.name ?? row.to],
      x1,
      x2,
      via,
      isLast,
      y: yOf(row),
      trouble: row.abnormal ?? TROUBLE.test(row.name),
    };
  });
  const bands = marks.map((mark) => ({ ...mark, y: yOf(mark) }));
  const height = (order.length + 0.7) * ROW;
  return {
    width: last + RIGHT,
    height,
    lanes,
    rows,
    marks: bands,
    focus: focusOf(rows, bands) ?? rows.at(-1)?.y,
    omitted,
  };
}

/** The last trouble of the step that failed, or else the failure itself. */
function focusOf(rows: Chart["rows"], marks: Chart["marks"]): number | undefined {
  const failure = marks.find(({ kind }) => kind === "stop");
  if (!failure) return undefined;
  const step = marks.findLast(({ kind, y }) => kind === "step" && y < failure.y)?.y ?? 0;
  return rows.findLast(({ trouble, y }) => trouble && step < y && y < failure.y)?.y ?? failure.y;
}

function gapsFor(phones: number, parties: number): { phone: number; network: number } {
  const usual = (phones - 1) * GAPS.phone.usual + parties * GAPS.network.usual;
  const scale = usual > 0 ? Math.min((WIDTH - LEFT - RIGHT) / usual, 1) : 1;
  const narrowed = (gap: typeof GAPS.phone): number =>
    Math.max(Math.floor(gap.usual * scale), gap.least);
  return { phone: narrowed(GAPS.phone), network: narrowed(GAPS.network) };
}

/** Each daemon that has a part in these rows. Several of one role are numbered. */
function partiesOf(rows: readonly Row[]): { name: string; end: End }[] {
  const ends = [...new Set(rows.flatMap(({ path }) => path))];
  ends.sort((a, b) => a.id.localeCompare(b.id, "en", { numeric: true }));
  return ROLES.filter((role) => role !== "Phone").flatMap((role) =>
    ends
      .filter((end) => end.role === role)
      .map((end, index, all) => ({ name: all.length > 1 ? `${role} ${index + 1}` : role, end })),
  );
}

/** Names each row's lifeline: a phone's label, else its identity, else one that all others share. */
function withPhones(rows: readonly Row[], { phones = [] }: ChartedTest): Arrow[] {
  const identities = phonesOf(rows);
  const isCrowd = new Set(identities.filter(Boolean)).size > MAX_PHONES;
  return rows.map((row, index) => {
    if (row.from !== "Phone" && row.to !== "Phone") return { ...row, phone: undefined };
    const identity = identities[index];
    const label = phones.find(({ imsi }) => identity === `IMSI ${imsi}`)?.label;
    const own = label ?? (identity ? `…${identity.slice(-6)}` : "unknown");
    return { ...row, phone: isCrowd ? "Phones" : own };
  });
}

function marksOf({ steps = [], relayed = [], failure, teardownAt }: ChartedTest): Mark[] {
  const mark = (kind: Mark["kind"], text: string, time: string | undefined): Mark[] =>
    time === undefined
      ? []
      : [
          {
            kind,
            text: clip(text.split("\n")[0] ?? "", LONGEST_MARK),
            at: Date.parse(time) / 1000,
          },
        ];
  return [
    ...steps.flatMap(({ name, startedAt }) => mark("step", name, startedAt)),
    ...relayed.flatMap(({ deed, at }) => mark("relay", deed, at)),
    ...(failure ? mark("stop", `Failed: ${failure.message}`, failure.at) : []),
    ...mark("teardown", "The test is over: the network is taken down", teardownAt),
  ];
}
