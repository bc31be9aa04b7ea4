// The fields behind each arrow of a run's charts, for whoever reads the report without tshark.
import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { FILE_HEADER, type Packet, readPackets } from "../../core/capture/packets.ts";
import { chartOf } from "../../core/pages/chart.ts";
import { CAPTURE_FILE, DECODED_FILE, type TestResult } from "../../core/results/run-result.ts";
import { GSMTAP_PORT } from "../../core/virtual-link/air.ts";
import { type Frame, PROTOCOLS, withoutKeys } from "../../core/wire/pdml.ts";
import { hasTshark, startDecoder } from "./tshark.ts";

/** Only some frames of each connection are decoded. */
const OUT_OF_CONTEXT = [
  "tcp.analyze_sequence_numbers",
  "tcp.desegment_tcp_streams",
  "sctp.tsn_analysis",
];
/** GSMTAP's sub-types from SDCCH to FACCH/H, whose messages may have begun in an earlier block. */
const DEDICATED = { at: 12, first: 6, last: 10 };

/** Their fields would push the message out of sight. */
const CARRIERS = ["m3ua", "sccp"];

/** Returns what writes the files once the tests have ended. It must be called. */
export function prepareDecoding(): (folder: string, tests: readonly TestResult[]) => Promise<void> {
  if (!hasTshark()) return () => Promise.resolve();
  const decoder = startDecoder(...OUT_OF_CONTEXT.flatMap((name) => ["-o", `${name}:FALSE`]));
  const write = async (folder: string, tests: readonly TestResult[]): Promise<void> => {
    const picking = tests.map(({ name }) => pick(join(folder, name)).catch(() => []));
    const picked = (await Promise.all(picking)).flat();
    const records = picked.flatMap((each) => each.records);
    const texts = new Map<number, string>();
    const capture = Buffer.concat([picked[0]?.header ?? Buffer.alloc(0), ...records]);
    for await (const frame of decoder.decode(capture)) texts.set(frame.time, textOf(frame));
    for (const { file, times } of picked) {
      const fields = Object.fromEntries([...times].map((time) => [time, texts.get(time)]));
      await writeFile(file, JSON.stringify({ version: 1, fields }));
    }
  };
  // The report does without them.
  return (folder, tests) => write(folder, tests).catch(() => undefined);
}

async function pick(
  folder: string,
): Promise<{ file: string; times: Set<number>; header: Buffer; records: Buffer[] }[]> {
  const path = join(folder, CAPTURE_FILE);
  const times = new Set((await chartOf(path)).rows.map(({ at }) => Math.round(at * 1e6)));
  if (times.size === 0) return [];
  const capture = await readFile(path);
  const isWanted = (packet: Packet): boolean =>
    times.has(Math.round(packet.time * 1e6)) || isDedicated(packet);
  const records = [...readPackets(capture)].filter(isWanted).map(({ record }) => record);
  const header = capture.subarray(0, FILE_HEADER);
  return [{ file: join(folder, DECODED_FILE), times, header, records }];
}

function isDedicated({ destinationPort, sourcePort, payload }: Packet): boolean {
  const type = payload[DEDICATED.at] ?? 0;
  const isAir = [sourcePort, destinationPort].includes(GSMTAP_PORT);
  return isAir && type >= DEDICATED.first && type <= DEDICATED.last;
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
