// What a process that runs on the fast clock can do about it. Without that clock, all of it is idle.
import { closeSync, constants, openSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { FastClock } from "../results/run-result.ts";

const { GSMLAB_CLOCK, LD_PRELOAD } = process.env;

/** The keeper's folder, with the files that `virtual-lab/fast-clock/page.h` names. */
export const CLOCK_FOLDER = GSMLAB_CLOCK;

/** The environment for a child that inherits none, so that it runs on the same clock. */
export function onOurClock(env: Record<string, string> = {}): Record<string, string> {
  if (GSMLAB_CLOCK === undefined) return env;
  return { ...env, GSMLAB_CLOCK, LD_PRELOAD: `${env.LD_PRELOAD ?? ""} ${LD_PRELOAD}`.trim() };
}

/** For work that waits for a person or for the kernel, neither of whom the clock can hurry. */
export async function atRealSpeed<T>(work: () => Promise<T>): Promise<T> {
  if (CLOCK_FOLDER === undefined) return work();
  const hold = openSync(join(CLOCK_FOLDER, "real-speed"), constants.O_WRONLY);
  try {
    return await work();
  } finally {
    closeSync(hold);
  }
}

/** Lets the clock go on while that process works, until another is named, or none. */
export function putOnStandby(pid = 0): void {
  if (CLOCK_FOLDER === undefined) return;
  writeFileSync(join(CLOCK_FOLDER, "clock-page"), Int32Array.of(pid), { flag: "r+" });
}

/** Returns a function that tells how much has passed since, on either clock. */
export function timeBothClocks(): () => FastClock | undefined {
  if (CLOCK_FOLDER === undefined) return () => undefined;
  const [network, real] = [performance.now(), realNow()];
  return () => ({
    networkMs: Math.round(performance.now() - network),
    realMs: Math.round(realNow() - real),
  });
}

function realNow(): number {
  return Number.parseFloat(readFileSync("/proc/uptime", "utf8")) * 1000;
}
