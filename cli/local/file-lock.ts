// flock(2), which osmo-gsm-tester uses and Node lacks. flock(1) locks a descriptor that it shares
// with this process, so the lock lasts until that is closed, or the process dies in any way.
import { closeSync, constants, openSync } from "node:fs";
import { execa } from "execa";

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
  // execa's types admit only the descriptors of this process's own standard streams.
  const stdio = ["ignore", "ignore", "pipe", descriptor as 3] as const;
  const options = { stdio, reject: false, ...(signal && { cancelSignal: signal }) };
  const result = await execa("flock", [...flags, "3"], options);
  signal?.throwIfAborted();
  if (!result.failed || result.exitCode === ALREADY_LOCKED) return !result.failed;
  throw new Error(`cannot lock a file in state_dir: ${result.message}`);
}
