// flock(2), which osmo-gsm-tester uses and Node lacks. flock(1) locks a descriptor that it shares
// with this process, so the lock lasts until that is closed, or the process dies in any way.
import { spawn } from "node:child_process";
import { closeSync, constants, openSync } from "node:fs";

const ALREADY_LOCKED = 75;

/** Waits for the lock, and gives the descriptor that holds it. */
export async function lockFile(path: string, signal?: AbortSignal): Promise<number> {
  const descriptor = openSync(path, constants.O_RDONLY | constants.O_CREAT);
  try {
    await flock(descriptor, ["--exclusive"], signal);
    return descriptor;
  } catch (error) {
    closeSync(descriptor);
    throw error;
  }
}

export async function isLocked(path: string): Promise<boolean> {
  const descriptor = openSync(path, "r");
  try {
    const flags = ["--shared", "--nonblock", `--conflict-exit-code=${ALREADY_LOCKED}`];
    return !(await flock(descriptor, flags));
  } finally {
    closeSync(descriptor);
  }
}

async function flock(descriptor: number, flags: string[], signal?: AbortSignal): Promise<boolean> {
  signal?.throwIfAborted();
  const child = spawn("flock", [...flags, "3"], {
    stdio: ["ignore", "ignore", "pipe", descriptor],
    signal,
  });
  let problem = "";
  child.stderr?.on("data", (chunk) => (problem += String(chunk)));
  child.on("error", ({ message }) => (problem += message));
  const status = await new Promise((resolve) => child.on("close", resolve));
  signal?.throwIfAborted();
  if (status === 0 || status === ALREADY_LOCKED) return status === 0;
  throw new Error(`cannot lock a file in state_dir: ${problem.trim() || "flock was killed"}`);
}
