// Lays out a test's capture as a message sequence chart.
import { createReadStream } from "node:fs";
import { stat } from "node:fs/promises";
import { buffer } from "node:stream/consumers";
import { PARTIES, type Party } from "../capture/message.ts";
import { readSequence, type Row } from "../capture/sequence.ts";

const MAX_BYTES = 16 * 1024 * 1024;
/** A longer chart keeps its end, which is where a failure shows. */
const MAX_ROWS = 400;
const MAX_CACHED = 8;
const LANE = 190;
const LEFT = 106;
const ROW = 30;
const TROUBLE = /Reject|Failure|Error|Nack|Abort|Confusion/i;

export interface Chart {
  width: number;
  height: number;
  lanes: { name: Party; x: number }[];
  rows: (Row & { y: number; x1: number; x2: number; via: number[]; trouble: boolean })[];
  omitted: number;
  cut: boolean;
}

// A live page asks again at each change in the lab, and a stored capture never changes.
const cache = new Map<string, Promise<Chart>>();

export async function chartOf(path: string): Promise<Chart> {
  const { size, mtimeMs } = await stat(path);
  const key = `${path} ${mtimeMs}`;
  const chart =
    cache.get(key) ??
    buffer(createReadStream(path, { end: MAX_BYTES })).then((capture) =>
      layOut(readSequence(capture), size > MAX_BYTES),
    );
  cache.set(key, chart);
  for (const old of [...cache.keys()].slice(0, -MAX_CACHED)) cache.delete(old);
  return chart;
}

function layOut(all: readonly Row[], cut: boolean): Chart {
  const xOf = (party: Party): number => LEFT + PARTIES.indexOf(party) * LANE;
  const lanes = PARTIES.map((name) => ({ name, x: xOf(name) }));
  const rows = all.slice(-MAX_ROWS).map((row, index) => {
    const [x1, x2] = [xOf(row.from), xOf(row.to)];
    const via = lanes.map(({ x }) => x).filter((x) => (x - x1) * (x - x2) < 0);
    return {
      ...row,
      x1,
      x2,
      via,
      y: (index + 1) * ROW,
      trouble: row.abnormal ?? TROUBLE.test(row.name),
    };
  });
  const omitted = all.length - rows.length;
  return { width: xOf("HLR") + 70, height: (rows.length + 0.5) * ROW, lanes, rows, omitted, cut };
}
