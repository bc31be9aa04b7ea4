export class Timeout extends Error {
  override readonly name = "Timeout";
}

/** Stops waiting for `work` when the time is over or the signal aborts. The work itself goes on. */
export async function withDeadline<T>(
  work: Promise<T>,
  limit: { what: string; timeoutMs: number; signal?: AbortSignal | undefined },
): Promise<T> {
  const { signal } = limit;
  let giveUp = (): void => undefined;
  const deadline = new Promise<never>((_, reject) => {
    giveUp = () => reject(signal?.aborted ? signal.reason : timeout(limit.what, limit.timeoutMs));
  });
  const timer = setTimeout(giveUp, signal?.aborted ? 0 : limit.timeoutMs);
  signal?.addEventListener("abort", giveUp);
  try {
    return await Promise.race([work, deadline]);
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener("abort", giveUp);
  }
}

export function timeout(what: string, timeoutMs: number, seen?: string): Timeout {
  const seconds = Math.round(timeoutMs / 100) / 10;
  return new Timeout(`Waited ${seconds} s for ${what}${seen ? `: ${seen}` : ""}`);
}
