import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { CAPTURE_FILE } from "../../core/results/run-result.ts";
import { GSMTAP_PORT } from "../../core/virtual-link/air.ts";
import { nextPulse, Pulse } from "../../core/waiting/pulse.ts";
import { findOnPath } from "../builds/programs.ts";
import type { TestScope } from "../scope/test-scope.ts";
import { takingTheClock } from "./clock-takers.ts";
import { startProcess } from "./owned-process.ts";

/** Every VTY and CTRL port of the 2G daemons lies in this range. Keys cross them. */
const MANAGEMENT_PORTS = "4236-4267";
/** Osmux gets a file of its own: next to its MGCP, Wireshark takes it for broken RTP. */
export const OSMUX_PORT = 1984;
const START_MS = 5000;
const STOP_MS = 2000;
/** Larger packets would leave room for only a few in the kernel's buffer. */
const SNAP_BYTES = 4096;
const BUFFER_KIB = 16_384;
/** The header of a classic pcap file of Ethernet frames. */
const EMPTY_CAPTURE = Buffer.from("d4c3b2a10200040000000000000000000010000001000000", "hex");

export interface CaptureTarget {
  /** Relative to the test's folder. */
  file: string;
  filter: string;
  /** Some peer is another machine. */
  remote: boolean;
}

/** The traffic of the run's addresses, with the air that real cells copy there, and the virtual `air`. */
export function testTraffic(addresses: string[], air: string[]): string {
  const hosts = addresses.map((address) => `host ${address}`).join(" or ");
  const udp = `udp port ${GSMTAP_PORT} or udp port ${OSMUX_PORT}`;
  const excluded = `tcp portrange ${MANAGEMENT_PORTS} or tcp port 22 or ${udp}`;
  const wired = `(${hosts}) and (tcp or udp or sctp) and not (${excluded})`;
  const copiedAir = `udp dst port ${GSMTAP_PORT} and (${hosts.replaceAll("host", "dst host")})`;
  return [...(hosts ? [wired, copiedAir] : []), ...air].map((part) => `(${part})`).join(" or ");
}

/** Records packets until the test's teardown. Failing to is a note in the report. */
export async function startCapture(scope: TestScope, target: CaptureTarget): Promise<void> {
  const { filter } = target;
  const file = join(scope.folder, target.file);
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, EMPTY_CAPTURE);
  const tcpdump = findOnPath("tcpdump");
  if (filter === "") return;
  if (!tcpdump) return scope.run.note("No packets were captured: tcpdump is not installed.");
  const link = target.remote ? ["-i", "any", "-y", "LINUX_SLL"] : ["-i", "lo"];
  const sizes = ["-s", String(SNAP_BYTES), "-B", String(BUFFER_KIB)];
  const flags = ["-p", "-U", "--immediate-mode", ...link, ...sizes, "-w", "-"];
  const command = [takingTheClock(tcpdump), ...flags, filter];
  const lines: string[] = [];
  const settled = new Pulse();
  let stopping = false;
  // The shell opens the file, because tcpdump gives up its rights before it would.
  const process = startProcess({
    command: ["sh", "-c", 'exec "$@" 1<>"$0"', file, ...command],
    cwd: scope.scratch,
    onLine(line) {
      lines.push(line);
      if (line.includes("listening on")) {
        if (target.file === CAPTURE_FILE) scope.tcpdump = process.pid;
        settled.fire();
      }
      if (!/^[1-9]\d* packets? dropped/.test(line)) return;
      scope.run.note(`${scope.name}: capture: ${line}`);
      scope.hasLostPackets ||= target.file === CAPTURE_FILE;
    },
  });
  void process.ended.then(() => {
    if (!stopping) scope.run.note(`No packets were captured: ${lines.join(" ")}`);
    settled.fire();
  });
  scope.teardown.add("tcpdump", () => {
    stopping = true;
    return process.stop(STOP_MS);
  });
  await nextPulse([settled], { timeoutMs: START_MS, signal: scope.signal });
}
