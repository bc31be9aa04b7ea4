import { type Timeout, timeout } from "./deadline.ts";
import { nextPulse, type Pulse } from "./pulse.ts";

/** Long enough for real radios. A wait that succeeds ends with its event, so this costs nothing. */
export const DEFAULT_WAIT_MS = 120_000;
const DEFAULT_POLL_MS = 1000;

export interface Wait<T> {
  /** Completes "waiting for …". */
  what: string;
  timeoutMs?: number | undefined;
  /** Gives the awaited value, or `undefined` or `false` for "not yet". It throws to give up. */
  check(): T | undefined | false | Promise<T | undefined | false>;
  /** Describes the state of things when the time has run out. */
  seen?(): string | Promise<string>;
  /** The events after which to check again. */
  wakeOn?: Pulse[];
  /** How often to check in the absence of events. */
  pollMs?: number;
}

export async function until<T>(wait: Wait<T>, signal: AbortSignal): Promise<T> {
  const { timeoutMs = DEFAULT_WAIT_MS, wakeOn = [], pollMs = DEFAULT_POLL_MS } = wait;
  const deadline = performance.now() + timeoutMs;
  let changed = false;
  const subscriptions = wakeOn.map((pulse) => pulse.subscribe(() => (changed = true)));
  try {
    for (;;) {
      signal.throwIfAborted();
      changed = false;
      // Taken before the check, so that the last check is one that began after the deadline.
      const left = deadline - performance.now();
      const value = await wait.check();
      if (value !== undefined && value !== false) return value;
      if (left <= 0) throw await expired(wait, timeoutMs);
      if (!changed) await nextPulse(wakeOn, { timeoutMs: Math.min(left, pollMs), signal });
    }
  } finally {
    for (const unsubscribe of subscriptions) unsubscribe();
  }
}

async function expired(wait: Wait<unknown>, timeoutMs: number): Promise<Timeout> {
  try {
    return timeout(wait.what, timeoutMs, await wait.seen?.());
  } catch (error) {
    return timeout(wait.what, timeoutMs, error instanceof Error ? error.message : String(error));
  }
}
