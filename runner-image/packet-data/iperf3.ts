import { z } from "zod";
import { parseJson } from "../../core/documents/json.ts";
import type { Iperf3Options, Throughput } from "../api/index.ts";
import { CheckFailed, LabError } from "../host/errors.ts";
import type { Host } from "./host.ts";
import type { Internet } from "./internet.ts";

const LISTEN_MS = 30_000;
/** Its two ends talk before and after, behind whatever is still queued for the air. */
const OVERHEAD_MS = 120_000;
const UDP = { bitsPerSecond: 10_000, packetBytes: 480 };

const total = z.object({ bytes: z.number(), seconds: z.number(), bits_per_second: z.number() });
const reportSchema = z.object({
  error: z.string().optional(),
  end: z
    .object({
      sum_received: total.extend({ lost_packets: z.number().optional() }),
      sum_sent: z.object({ retransmits: z.number().optional() }),
    })
    .partial()
    .optional(),
});

export interface Transfer {
  client: Host;
  server: Internet;
  /** The server's. */
  address: string;
  explain(): Promise<string>;
}

export async function measure(transfer: Transfer, given: Iperf3Options): Promise<Throughput> {
  const { client, server, address } = transfer;
  const settings = server.iperf3Settings();
  const seconds = given.seconds ?? settings.seconds ?? 10;
  const port = ["-p", String(server.takePort())];
  const listener = await server.spawn([
    "iperf3",
    "-s",
    "-1",
    "--forceflush",
    "-B",
    address,
    ...port,
  ]);
  const listens = (): boolean => listener.output.stdout.includes("listening");
  await listener.watch(listens, LISTEN_MS);
  if (!listens()) throw new LabError(`iperf3 does not listen: ${listener.describe()}`);
  // Wireshark would take some random payloads for other protocols, and call them malformed.
  const flags = [
    "-J",
    "-i",
    "0",
    "--repeating-payload",
    "-t",
    String(seconds),
    ...flagsFor({ ...settings, ...given }),
  ];
  try {
    const { stdout, stderr } = await client.run(["iperf3", "-c", address, ...port, ...flags], {
      timeoutMs: seconds * 1000 + OVERHEAD_MS,
      mayFail: true,
    });
    const result = readReport(stdout) ?? stderr.trim();
    if (typeof result !== "string") return result;
    const reasons = [result, await transfer.explain()].filter(Boolean).join("; ");
    throw new CheckFailed("BadTraffic", `iperf3 on ${client.name} failed: ${reasons}`);
  } finally {
    await listener.stop();
  }
}

function flagsFor(options: Iperf3Options): string[] {
  const { direction, protocol, bitsPerSecond, packetBytes, windowBytes } = options;
  const isUdp = protocol === "udp";
  const rate = bitsPerSecond ?? (isUdp ? UDP.bitsPerSecond : undefined);
  return [
    ...(direction === "down" ? ["-R"] : []),
    ...(isUdp ? ["-u", "-l", String(packetBytes ?? UDP.packetBytes)] : []),
    ...(!isUdp && windowBytes ? ["-w", String(windowBytes)] : []),
    ...(rate === undefined ? [] : ["-b", String(rate)]),
  ];
}

/** What has arrived, or why nothing has. Text that is no report gives `undefined`. */
export function readReport(text: string): Throughput | string | undefined {
  const report = parseJson(reportSchema, text);
  if (!report || report.error) return report?.error;
  const { sum_received: received, sum_sent: sent } = report.end ?? {};
  if (!received || received.bytes === 0) return "nothing arrived";
  return {
    bytes: received.bytes,
    seconds: received.seconds,
    bitsPerSecond: Math.round(received.bits_per_second),
    retransmits: sent?.retransmits,
    lostPackets: received.lost_packets,
  };
}
