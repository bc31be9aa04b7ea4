// The child process of `executePlan`: the runner, with the virtual lab starting beside it.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { rm } from "node:fs/promises";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { ATTACH_SOCKET } from "../../core/cluster/attach.ts";
import { modulePath } from "../../core/package-files.ts";
import { hasSoftwareTransceiver } from "../../core/lab/resources/claims.ts";
import { FEW_THREADS } from "../../core/process/node-flags.ts";
import { atRealSpeed } from "../../core/virtual-link/fast-clock.ts";
import { nextPulse } from "../../core/waiting/pulse.ts";
import {
  buildClockClamp,
  buildConfinement,
  buildCrashTracer,
  buildSctpStandIn,
} from "../../virtual-lab/preload/build.ts";
import { type LabMessage, receiveOrder, type RunnerOrder, tellParent } from "./messages.ts";

const { order, stop, prompt } = await receiveOrder();
const { plan, outputDir, settings, scratch } = order;
// A core of any of its processes would hold keys. With a limit of 1 the kernel pipes none either.
spawnSync("prlimit", ["--pid", String(process.pid), "--core=1:"], { stdio: "ignore" });
const hasTransceiver = plan.resources.bts.some(hasSoftwareTransceiver);
const hasPhones = plan.resources.modem.some((modem) => modem.virtual);
const lab = hasPhones || hasTransceiver ? spawnLab(order) : undefined;
const [{ runSuite }, sctpStandIn, clockClamp, crashTracer, confinement] = await Promise.all([
  import("../../runner-image/run/run-suite.ts"),
  // The stand-in does nothing where the kernel turns out to have SCTP in a module not yet loaded.
  existsSync("/proc/net/sctp") ? undefined : prepare(buildSctpStandIn, "sctp-stand-in.so"),
  hasTransceiver ? prepare(buildClockClamp, "clock-clamp.so") : undefined,
  prepare(buildCrashTracer, "crash-trace.so"),
  settings.network && prepare(buildConfinement, "confinement.so"),
]);
const socket = join(scratch, ATTACH_SOCKET);
const takesVisitors = plan.hold !== undefined || settings.tooling?.wrappers.length;
let testBegan = 0;
const result = await runSuite(plan, {
  ...settings,
  outputDir,
  sctpStandIn,
  clockClamp,
  crashTracer,
  confinement,
  attendance: takesVisitors ? { socket, attend } : undefined,
  dbusAddress: lab?.dbusAddress,
  signal: stop,
  prompt: (question) => atRealSpeed(() => prompt(question)),
  onEvent(event) {
    if (event.type === "test-started") {
      testBegan = performance.now();
      lab?.beginTest(event.test);
    }
    // The parent's clock may be another.
    const elapsedMs = performance.now() - testBegan;
    void tellParent(event.type === "progress" ? { ...event, elapsedMs } : event);
  },
});
await lab?.stop();
await rm(scratch, { recursive: true, force: true });
await tellParent({ type: "result", result });
process.exit(0);

/** The parent opens a prompt, and ends the hold through the socket. */
async function attend(over: AbortSignal): Promise<void> {
  await tellParent({ type: "held", socket });
  await nextPulse([], { signal: over });
}

async function prepare(build: typeof buildClockClamp, file: string): Promise<string | undefined> {
  // The cache may be read-only.
  return build()
    .catch(() => build(`${scratch}/${file}`))
    .catch((error: Error) => void plan.notes.push(error.message));
}

/** The phones get a process of their own, so that the runner's work cannot delay their answers. */
function spawnLab(labOrder: RunnerOrder): {
  dbusAddress: Promise<string>;
  beginTest(file: string): void;
  stop(): Promise<unknown>;
} {
  const child = spawn(process.execPath, [FEW_THREADS, modulePath(import.meta.url, "./lab-main")], {
    stdio: ["pipe", "pipe", "inherit"],
  });
  const ended = once(child, "exit");
  child.stdin.on("error", () => undefined).write(`${JSON.stringify(labOrder)}\n`);
  const dbusAddress = new Promise<string>((resolve, reject) => {
    void ended.then(() => reject(new Error("The virtual lab ended as it started")));
    createInterface({ input: child.stdout }).once("line", (line) => {
      const message: LabMessage = JSON.parse(line);
      if ("error" in message) reject(new Error(`The virtual lab did not start: ${message.error}`));
      else resolve(message.dbusAddress);
    });
  });
  // A test that wants no modem never asks for it.
  dbusAddress.catch(() => undefined);
  const beginTest = (file: string): void =>
    void dbusAddress.then(
      () => child.stdin.write(`${JSON.stringify(file)}\n`),
      () => undefined,
    );
  return { dbusAddress, beginTest, stop: () => (child.stdin.end(), ended) };
}
