// The fields behind each arrow of a run's charts, for whoever reads the report without tshark.
import { join } from "node:path";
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

/** Returns what writes the files once the tests have ended. It must be called. */
export function prepareDecoding(): (folder: string, tests: readonly TestResult[]) => Promise<void> {
  if (!hasTshark()) return () => Promise.resolve();
  const decoder = startDecoder(...PREFERENCES.flatMap((each) => ["-o", each]));
  const write = async (folder: string, tests: readonly TestResult[]): Promise<void> => {
    const wanted = new Map<string, Set<number>>();
    for (const { name } of tests) {
      const chart = await chartOf(join(folder, name, CAPTURE_FILE)).catch(() => undefined);
      if (chart?.rows[0]) wanted.set(name, new Set(chart.rows.map(({ at }) => inMicroseconds(at))));
    }
    const shown = new Set([...wanted.values()].flatMap((times) => [...times]));
    const texts = new Map<number, string>();
    for await (const frame of decoder.decode(excerptOf(folder, wanted)))
      if (shown.has(frame.time)) texts.set(frame.time, textOf(frame));
    for (const [name, times] of wanted) {
      const fields = Object.fromEntries([...times].map((time) => [time, texts.get(time)]));
      await writeWhole(join(folder, name, DECODED_FILE), JSON.stringify({ version: 1, fields }));
    }
  };
  // The report does without them.
  return (folder, tests) => write(folder, tests).catch(() => undefined);
}

/** One capture of the packets that these tests have at these times, and of those that lead to them. */
async function* excerptOf(
  folder: string,
  wanted: Map<string, Set<number>>,
): AsyncGenerator<Buffer> {
  let hasHeader = false;
  for (const [name, times] of wanted) {
    const [from, until] = [Math.min(...times) - LEAD_US, Math.max(...times)];
    const isWanted = (packet: Packet): boolean => {
      const time = inMicroseconds(packet.time);
      return times.has(time) || (time >= from && time <= until && givesContext(packet));
    };
    for await (const { header, packets } of piecesOf(join(folder, name, CAPTURE_FILE))) {
      const records = packets.filter(isWanted).map(({ record }) => record);
      yield Buffer.concat(hasHeader ? records : [header, ...records]);
      hasHeader = true;
    }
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
