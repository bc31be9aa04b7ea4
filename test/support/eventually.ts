import { setTimeout as sleep } from "node:timers/promises";

/** Resolves with the first truthy value of `look`. A function for `what` can say what was seen. */
export async function eventually<T>(
  what: string | (() => string),
  look: () => T | Promise<T>,
  seconds = 120,
): Promise<T> {
  for (const deadline = Date.now() + seconds * 1000; Date.now() < deadline; await sleep(100)) {
    const value = await look();
    if (value) return value;
  }
  throw new Error(`Waited ${seconds} s for ${typeof what === "string" ? what : what()}`);
}
