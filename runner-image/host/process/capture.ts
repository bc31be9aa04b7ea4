import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { CAPTURE_FILE } from "../../../core/results/run-result.ts";
import { nextPulse, Pulse } from "../../../core/waiting/pulse.ts";
import { findOnPath } from "../builds/programs.ts";
import type { CaptureState, TestScope } from "../scope/test-scope.ts";
import { takingTheClock } from "./clock-takers.ts";
import { startProcess } from "../../../core/process/owned-process.ts";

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

/** Records packets until the test's teardown. `scope.capture` tells how the test's own one fares. */
export async function startCapture(scope: TestScope, target: CaptureTarget): Promise<void> {
  const { filter } = target;
  const state: CaptureState = target.file === CAPTURE_FILE ? scope.capture : {};
  const file = join(scope.folder, target.file);
  const lack = (why: string): void => {
    Object.assign(state, { pid: undefined, lack: why });
    scope.run.note(`No packets were captured: ${why}`);
  };
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, EMPTY_CAPTURE);
  const tcpdump = findOnPath("tcpdump");
  if (filter === "") return;
  if (!tcpdump) return lack("tcpdump is not installed.");
  const link = target.remote ? ["-i", "any", "-y", "LINUX_SLL"] : ["-i", "lo"];
  const sizes = ["-s", String(SNAP_BYTES), "-B", String(BUFFER_KIB)];
  const flags = ["-p", "-U", "--immediate-mode", ...link, ...sizes, "-w", "-"];
  const command = [takingTheClock(tcpdump), ...flags, filter];
  const lines: string[] = [];
  const [spoke, summedUp] = [new Pulse(), new Pulse()];
  let stopping = false;
  // The shell opens the file, because tcpdump gives up its rights before it would.
  const child = startProcess({
    command: ["sh", "-c", 'exec "$@" 1<>"$0"', file, ...command],
    cwd: scope.scratch,
    onLine(line) {
      lines.push(line);
      const [drops] = /\b[1-9]\d* packets? dropped by \w+/.exec(line) ?? [];
      if (drops) state.gap ??= drops;
      if (drops) scope.log(`${target.file}: ${drops}`);
      if (line.includes("listening on")) state.pid = child.pid;
      // That is its last line, unless it tells of a real interface too.
      if (!target.remote && /^\d+ packets? dropped by kernel$/.test(line)) summedUp.fire();
      if (/listening on|dropped by/.test(line)) spoke.fire();
    },
  });
  const answer = (): Promise<unknown> => nextPulse([spoke], { timeoutMs: START_MS });
  state.countDrops = async () => {
    if (state.pid === undefined || stopping) return;
    process.kill(state.pid, "SIGUSR1");
    await answer();
  };
  void child.ended.then(({ account }) => {
    if (!stopping) lack(lines.join(" ") || `tcpdump ${account}`);
    spoke.fire();
  });
  scope.teardown.add("tcpdump", () => {
    stopping = true;
    // The file is whole by then, and the kernel takes a while to close a packet socket.
    return Promise.race([nextPulse([summedUp]), child.stop(STOP_MS)]);
  });
  await nextPulse([spoke], { timeoutMs: START_MS, signal: scope.signal });
}
