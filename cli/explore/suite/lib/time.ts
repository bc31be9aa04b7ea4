import { setTimeout } from "node:timers/promises";

/** For each step of a procedure. Most timers that guard one are shorter. */
export const SOON = { timeoutMs: 12_000 };

export const pause = (milliseconds: number): Promise<void> => setTimeout(milliseconds);

/** Whether the work has succeeded by then. If not, it goes on unheeded. */
export async function succeedsWithin(
  milliseconds: number,
  work: Promise<unknown>,
): Promise<boolean> {
  const over = new AbortController();
  const late = setTimeout(milliseconds, false, { signal: over.signal }).catch(() => false);
  const done = work.then(
    () => true,
    (error: Error) => (console.log(error.message), false),
  );
  return Promise.race([done, late]).finally(() => over.abort());
}
