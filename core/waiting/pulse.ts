/** Says "something has changed" to whoever waits at that moment. */
export class Pulse {
  readonly #listeners = new Set<() => void>();

  fire(): void {
    for (const listener of this.#listeners) listener();
  }

  /** Returns the function that ends the subscription. */
  subscribe(listener: () => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }
}

/** Resolves when one of the pulses fires, the time is over or the signal aborts. Never rejects. */
export function nextPulse(
  pulses: readonly Pulse[],
  limit: { timeoutMs?: number; signal?: AbortSignal } = {},
): Promise<void> {
  const { timeoutMs, signal } = limit;
  if (signal?.aborted) return Promise.resolve();
  return new Promise((resolve) => {
    const finish = (): void => {
      clearTimeout(timer);
      for (const unsubscribe of subscriptions) unsubscribe();
      signal?.removeEventListener("abort", finish);
      resolve();
    };
    const timer = timeoutMs === undefined ? undefined : setTimeout(finish, timeoutMs);
    const subscriptions = pulses.map((pulse) => pulse.subscribe(finish));
    signal?.addEventListener("abort", finish);
  });
}

/** Waits until `condition` holds, and says whether it did so in time. */
export async function pulsesUntil(
  pulse: Pulse,
  condition: () => boolean,
  timeoutMs: number,
): Promise<boolean> {
  const deadline = performance.now() + timeoutMs;
  while (!condition()) {
    const left = deadline - performance.now();
    if (left <= 0) return false;
    await nextPulse([pulse], { timeoutMs: left });
  }
  return true;
}
