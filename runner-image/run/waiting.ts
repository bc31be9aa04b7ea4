import { nextPulse, type Pulse } from "../../core/time/pulse.ts";
import { asError, Timeout } from "./errors.ts";

/** Long enough for real radios. A wait that succeeds ends with its event, so this costs nothing. */
const DEFAULT_WAIT_MS = 120_000;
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

/** Runs jobs one after another, in the order of their arrival. */
export class Turns {
  #last: Promise<unknown> = Promise.resolve();

  take<T>(job: () => Promise<T>): Promise<T> {
    const result = this.#last.then(job);
    this.#last = result.catch(() => undefined);
    return result;
  }
}

async function expired(wait: Wait<unknown>, timeoutMs: number): Promise<Timeout> {
  try {
    return timeout(wait.what, timeoutMs, await wait.seen?.());
  } catch (error) {
    return timeout(wait.what, timeoutMs, asError(error).message);
  }
}

function timeout(what: string, timeoutMs: number, seen?: string): Timeout {
  const seconds = Math.round(timeoutMs / 100) / 10;
  return new Timeout(`Waited ${seconds} s for ${what}${seen ? `: ${seen}` : ""}`);
}
