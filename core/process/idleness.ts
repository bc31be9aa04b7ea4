// Waits for a process to have nothing to do.
import { readFileSync } from "node:fs";
import { stat } from "node:fs/promises";
import { setTimeout as sleep } from "node:timers/promises";

const PATIENCE_MS = 1000;
const BACKLOG_MS = 10_000;
const PAUSE_MS = 2;
/** A held process must not wait for our timers, so these looks follow each other at once. */
const MOST_LOOKS = 2000;

/** For a process that sleeps only for want of input: resolves once it has used up what it had. */
export async function backlogDone(pid: number): Promise<void> {
  const deadline = performance.now() + BACKLOG_MS;
  while (/[RDT]/.test(stateOf(pid) ?? "") && performance.now() < deadline) await sleep(PAUSE_MS);
}

/**
 * osmo-bsc and osmo-bts log and allocate in their handlers of SIGTERM. If the signal interrupts
 * malloc, the handler damages the heap and a sound build aborts. A busy daemon must not get it.
 *
 * Calls `send` while the process is held in the system call in which it sleeps, so that a signal
 * reaches it there. One that never sleeps, or has been stopped by another, gets no such care.
 */
export async function whileIdle(pid: number, send: () => void): Promise<void> {
  const deadline = performance.now() + PATIENCE_MS;
  while (performance.now() < deadline) {
    const state = stateOf(pid);
    if (state === undefined || "TtZ".includes(state)) break;
    const place = placeOf(pid);
    // Where the kernel keeps the place to itself, a sleeping process is the best that can be had.
    if (state === "S" && place === undefined) break;
    if (state === "S" && (await sendIfHeldAt(pid, place, send))) return;
    await sleep(PAUSE_MS);
  }
  send();
}

async function sendIfHeldAt(pid: number, place: unknown, send: () => void): Promise<boolean> {
  if (place === "" || !signal(pid, "SIGSTOP")) return false;
  try {
    for (let looks = 0; looks < MOST_LOOKS; looks++) {
      if (stateOf(pid) === "T") break;
      // It may need this processor to come to a stop.
      await stat(`/proc/${pid}`).catch(() => undefined);
    }
    if (placeOf(pid) !== place) return false;
    send();
    return true;
  } finally {
    signal(pid, "SIGCONT");
  }
}

function stateOf(pid: number): string | undefined {
  return /.*\) (\S)/s.exec(read(pid, "stat") ?? "")?.[1];
}

/** The stack pointer and program counter of its system call, or "" outside of one (proc(5)). */
function placeOf(pid: number): string | undefined {
  const text = read(pid, "syscall");
  return text && (/^\d+ .* (\S+ \S+)$/m.exec(text)?.[1] ?? "");
}

function read(pid: number, file: string): string | undefined {
  try {
    return readFileSync(`/proc/${pid}/${file}`, "utf8");
  } catch {
    return undefined;
  }
}

function signal(pid: number, name: NodeJS.Signals): boolean {
  try {
    return process.kill(pid, name);
  } catch {
    return false;
  }
}
