// What a test has left for later when its function returns. A check in there must not be lost,
// while the loser of a race or a timer that ticks is no fault. So the timers are run down at once:
// a check then fails, or its call to the runner is refused, and nothing handles that.
import { syncBuiltinESMExports } from "node:module";
import timers from "node:timers";
import timerPromises from "node:timers/promises";

const { setImmediate: nextTurn, setTimeout: sleep } = timerPromises;
const { setTimeout: startTimer, clearTimeout: stopTimer } = timers;

/** A loop that sleeps for ever is left after so many turns. */
const MOST_ROUNDS = 100;
/** A callback that is further away than this, and checks nothing, is taken for a watchdog. */
const WATCHDOG_MS = 10_000;
const CHECKS_OR_RESUMES = /\b(assert|expect|await|resolve)\b|\[native code\]/;
const UNFINISHED_IO = /^(FSReq|FileHandleClose|CloseReq|ProcessWrap|ConnectWrap|GetAddrInfo)/;
const IO = { waitMs: 2000, pollMs: 10 };

const pending = new Map<NodeJS.Timeout, { run(): void; dueAt: number; source: string }>();
/** The timers that end a sleep. */
const resuming = new WeakSet<NodeJS.Timeout>();

/** Call it before the test is loaded. */
export function watchTimers(): void {
  const setTimeout = (
    callback: (...args: unknown[]) => void,
    ms = 0,
    ...args: unknown[]
  ): NodeJS.Timeout => {
    const run = (): void => {
      pending.delete(timer);
      callback.apply(timer, args);
    };
    const timer = startTimer(run, ms);
    pending.set(timer, { run, dueAt: performance.now() + ms, source: String(callback) });
    return timer;
  };
  const delay: typeof sleep = (ms, value, options) =>
    new Promise((resolve, reject) => {
      if (options?.ref === false) return void sleep(ms, value, options).then(resolve, reject);
      // A second call would make a promise whose rejection nobody hears.
      const end = (): void => {
        stopTimer(timer);
        options?.signal?.removeEventListener("abort", end);
        resolve(sleep(0, value, options));
      };
      const timer = setTimeout(end, ms);
      resuming.add(timer);
      options?.signal?.addEventListener("abort", end);
      if (options?.signal?.aborted) end();
    });
  Object.assign(setTimeout, { [Symbol.for("nodejs.util.promisify.custom")]: delay });
  for (const holder of [globalThis, timers]) Reflect.set(holder, "setTimeout", setTimeout);
  timerPromises.setTimeout = delay;
  syncBuiltinESMExports();
}

/** Brings what is pending to its end. */
export async function finishPendingWork(): Promise<void> {
  const deadline = performance.now() + IO.waitMs;
  for (let round = 0; round < MOST_ROUNDS; round++) {
    await nextTurn();
    while (hasUnfinishedIo() && performance.now() < deadline) await sleep(IO.pollMs);
    const due = [...pending].filter(([timer, { dueAt, source }]) => {
      const isLive = timer.hasRef() && Reflect.get(timer, "_destroyed") !== true;
      const isNeeded = resuming.has(timer) || CHECKS_OR_RESUMES.test(source);
      return isLive && (dueAt - performance.now() < WATCHDOG_MS || isNeeded);
    });
    if (due.length === 0) break;
    for (const [timer, entry] of due.sort(([, a], [, b]) => a.dueAt - b.dueAt)) {
      stopTimer(timer);
      entry.run();
    }
    await sleep(1);
  }
  await nextTurn();
}

function hasUnfinishedIo(): boolean {
  return process.getActiveResourcesInfo().some((resource) => UNFINISHED_IO.test(resource));
}
