// What views/run-folder.njk shows of a run folder: each test with its files, and one test's chart.
import { createReadStream } from "node:fs";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { parseJson } from "../documents/json.ts";
import type { GrantedResource, TestSummary } from "../cluster/test-run.ts";
import { readResult } from "../results/read-result.ts";
import { CAPTURE_FILE, DECODED_FILE, decodedSchema } from "../results/run-result.ts";
import { type Chart, chartOf } from "./chart.ts";

const MOST_DECODED_BYTES = 8 * 1024 * 1024;

interface File {
  /** Relative to the run folder. */
  path: string;
  size: number;
}

export interface RunFolder {
  path: string;
  files: readonly File[];
  /** Shown while the folder has no result. */
  testsSoFar?: readonly TestSummary[];
  /** Its result is provisional then, and true only of the tests that have finished. */
  isRunning?: boolean;
  resources?: readonly GrantedResource[];
}

export interface Links {
  file(path: string): string;
  /** The same page with that test's chart. Without this link, the page has all the charts. */
  chart?(test: string): string;
  /** All files as one download. */
  archive?: string;
}

/** The chart is that of the test `asked`, else of the first that did not pass, else of the first. */
export async function runFolderPage(
  folder: RunFolder,
  links: Links,
  asked?: string,
): Promise<object> {
  const { files, testsSoFar = [], resources } = folder;
  const result = await readResult(folder.path);
  const link = ({ path, size }: File, prefix: string): object => ({
    name: path.slice(prefix.length),
    size,
    url: links.file(path),
  });

  const inFull = (test: TestSummary): TestSummary =>
    result?.tests.find(({ name, outcome }) => name === test.name && outcome === test.outcome) ??
    test;
  const tests = (result && !folder.isRunning ? result.tests : testsSoFar.map(inFull)).map(
    (test) => {
      const prefix = `${test.name}/`;
      const own = files.filter(({ path }) => path.startsWith(prefix));
      return {
        ...test,
        skipped: test.outcome === "skipped" && whySkipped(test.name, result?.notes),
        isAsked: test.name === asked,
        capture: own.find(({ path }) => path === prefix + CAPTURE_FILE)?.path,
        chartUrl: links.chart?.(test.name),
        files: own.map((file) => link(file, prefix)),
      };
    },
  );
  const drawable = tests.filter((test) => test.capture !== undefined);
  const drawn =
    drawable.find((test) => test.name === asked) ??
    drawable.find((test) => test.outcome !== "passed") ??
    drawable[0];
  const others = files.filter(({ path }) => !tests.some((t) => path.startsWith(`${t.name}/`)));
  const isAlone = tests.filter(({ outcome }) => outcome !== "skipped").length === 1;
  const withChart = async (test: (typeof tests)[number]): Promise<object> => {
    const full = result?.tests.find(({ name }) => name === test.name);
    const capture = test === drawn || !links.chart ? test.capture : undefined;
    const isDull = test.outcome === "skipped" || (test.outcome === "passed" && !isAlone);
    const chart = capture && (await chartOf(join(folder.path, capture), full));
    return {
      ...test,
      isOpen: !isDull || test.name === asked,
      chart: chart && (await withFields(chart, join(folder.path, test.name, DECODED_FILE))),
    };
  };
  // One after the other, so that only one capture's rows are in memory.
  const charted: object[] = [];
  for (const test of tests) charted.push(await withChart(test));
  return {
    result,
    tests: charted,
    resources,
    isRunning: folder.isRunning,
    hasFiles: files.length > 0,
    files: others.map((file) => link(file, "")),
    archive: links.archive,
  };
}

/** The runner leaves a note about each test that it skips for a reason of its own. */
function whySkipped(test: string, notes: readonly string[] | undefined): string {
  const unasked = "It is not among the tests that this run was asked for";
  if (!notes) return `${unasked}, or it does not suit the devices.`;
  return notes.findLast((note) => note.startsWith(`${test} `)) ?? `${unasked}.`;
}

async function withFields(chart: Chart, file: string): Promise<object> {
  const stream = createReadStream(file, { end: MOST_DECODED_BYTES });
  const { fields = {} } = parseJson(decodedSchema, await text(stream).catch(() => undefined)) ?? {};
  const rows = chart.rows.map((row) => ({ ...row, fields: fields[Math.round(row.at * 1e6)] }));
  return { ...chart, rows, hasFields: rows.some((row) => row.fields) };
}
