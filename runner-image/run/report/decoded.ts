// The fields behind each arrow of a run's charts, for whoever reads the report without tshark.
import { join } from "node:path";
import { PassThrough } from "node:stream";
import { isDedicatedBlock } from "../../../gsm/capture/air.ts";
import { piecesOf } from "../../../gsm/capture/capture-file.ts";
import { interfaceOf, unwrapped } from "../../../gsm/capture/interfaces.ts";
import type { Packet } from "../../../gsm/capture/packets.ts";
import { writeWhole } from "../../../core/documents/whole-file.ts";
import { chartOf } from "../../../core/pages/chart.ts";
import { CAPTURE_FILE, DECODED_FILE, type TestResult } from "../../../core/results/run-result.ts";
import { type Frame, PROTOCOLS, withoutKeys } from "../../../gsm/capture/pdml.ts";
import { hasTshark, startDecoder } from "./tshark.ts";

const PREFERENCES = [
  // Only some frames of each connection are decoded.
  "tcp.analyze_sequence_numbers:FALSE",
  "tcp.desegment_tcp_streams:FALSE",
  "sctp.tsn_analysis:FALSE",
  // Or it would not know what the Layer 3 Information of a handover holds.
  "sccp.trace_sccp:TRUE",
];
/** Longer than any message takes on the slowest channel. */
const LEAD_US = 30e6;

/** Their fields would push the message out of sight. */
const CARRIERS = ["m3ua", "sccp"];

export interface Decoding {
  /** For a test that has ended. */
  add(test: TestResult): void;
  /** Adds those that are missing, and writes the files. It must be called. */
  finish(tests: readonly TestResult[]): Promise<void>;
}

/** Decodes while the next test runs. `folder` is the run's. */
export function startDecoding(folder: string): Decoding | undefined {
  if (!hasTshark()) return undefined;
  const [ended, added] = [new PassThrough({ objectMode: true }), new Set<string>()];
  // The report does without them.
  const writing = writeDecoded(folder, ended).catch(() => undefined);
  const add = (test: TestResult): void => {
    if (!added.has(test.name)) ended.write(test);
    added.add(test.name);
  };
  return { add, finish: (tests) => (tests.forEach(add), ended.end(), writing) };
}

async function writeDecoded(folder: string, tests: AsyncIterable<TestResult>): Promise<void> {
  const wanted = new Map<string, Set<number>>();
  const texts = new Map<number, string | undefined>();
  async function* excerpts(): AsyncGenerator<Buffer> {
    for await (const test of tests) {
      const capture = join(folder, test.name, CAPTURE_FILE);
      const chart = await chartOf(capture, test).catch(() => undefined);
      if (!chart?.rows[0]) continue;
      const times = new Set(chart.rows.map(({ at }) => inMicroseconds(at)));
      for (const time of times) texts.set(time, undefined);
      wanted.set(test.name, times);
      yield* excerptOf(capture, times, wanted.size === 1);
    }
  }
  const decoder = startDecoder(...PREFERENCES.flatMap((each) => ["-o", each]));
  for await (const frame of decoder.decode(excerpts()))
    if (texts.has(frame.time)) texts.set(frame.time, textOf(frame));
  for (const [name, times] of wanted) {
    const fields = Object.fromEntries([...times].map((time) => [time, texts.get(time)]));
    await writeWhole(join(folder, name, DECODED_FILE), JSON.stringify({ version: 1, fields }));
  }
}

/** The packets of these times, and those that lead to them. */
async function* excerptOf(
  capture: string,
  times: ReadonlySet<number>,
  needsHeader: boolean,
): AsyncGenerator<Buffer> {
  const [from, until] = [Math.min(...times) - LEAD_US, Math.max(...times)];
  const isWanted = (packet: Packet): boolean => {
    const time = inMicroseconds(packet.time);
    return times.has(time) || (time >= from && time <= until && givesContext(packet));
  };
  for await (const { header, packets } of piecesOf(capture)) {
    const records = packets.filter(isWanted).map(({ record }) => record);
    yield Buffer.concat(needsHeader ? [header, ...records] : records);
    needsHeader = false;
  }
}

function inMicroseconds(seconds: number): number {
  return Math.round(seconds * 1e6);
}

/** A message on the air may have begun in an earlier block, and one of BSSAP needs its connection. */
function givesContext(packet: Packet): boolean {
  const name = interfaceOf(unwrapped(packet))?.name;
  return name === "A" || (name === "Air" && isDedicatedBlock(packet.payload));
}

function textOf({ lines }: Frame): string {
  const first = lines.findIndex(({ name }) => name === "gsmtap" || PROTOCOLS.includes(name));
  let isCarrier = false;
  const shown = lines.slice(Math.max(first, 0)).filter(({ depth, name, text }) => {
    if (depth === 0) isCarrier = CARRIERS.includes(name);
    return text !== "" && (depth === 0 || !isCarrier);
  });
  return withoutKeys(shown.map(({ depth, text }) => "  ".repeat(depth) + text).join("\n"));
}
