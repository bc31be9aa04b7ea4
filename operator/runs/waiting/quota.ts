// A ResourceQuota that has refused a pod makes runs wait. Nothing announces that there is room
// again, so now and then one run is let through to try.
import type { Allocation } from "../../../core/planning/allocation/allocate.ts";
import { deviceResourcesOf } from "../../launch/hardware.ts";

const WAITING = "Waiting for room in the quota";
const FIRST_PAUSE_MS = 1000;
const LONGEST_PAUSE_MS = 30_000;
/** After this many pods in a row, runs no longer start one at a time. */
const ENOUGH_SUCCESSES = 3;

interface Shortage {
  message: string;
  nextTryAt: number;
  pauseMs: number;
  successes: number;
}

export class QuotaShortages {
  /** By what the pods ask for. They differ only in their device-plugin resources. */
  readonly #shortages = new Map<string, Shortage>();

  /**
   * Why the run must wait. If it need not, it is taken to be launched. `justRefused` says that the
   * objects of its last try are still there.
   */
  admit(allocation: Allocation, now: number, justRefused = false): string | undefined {
    const shortage = this.#shortages.get(keyOf(allocation));
    if (justRefused) return shortage?.message ?? WAITING;
    if (!shortage) return undefined;
    if (now < shortage.nextTryAt) return shortage.message;
    shortage.nextTryAt = now + LONGEST_PAUSE_MS;
    return undefined;
  }

  refused(allocation: Allocation, refusal: string, now: number): void {
    const before = this.#shortages.get(keyOf(allocation))?.pauseMs ?? FIRST_PAUSE_MS / 2;
    const pauseMs = Math.min(before * 2, LONGEST_PAUSE_MS);
    // Without the refused object's name, it is the same for all runs and each try.
    const message = `${WAITING}: ${refusal.replace(/^.* is forbidden: /, "")}`;
    const shortage = { message, nextTryAt: now + pauseMs, pauseMs, successes: 0 };
    this.#shortages.set(keyOf(allocation), shortage);
  }

  launched(allocation: Allocation): void {
    const shortage = this.#shortages.get(keyOf(allocation));
    if (!shortage) return;
    Object.assign(shortage, { nextTryAt: 0, pauseMs: FIRST_PAUSE_MS / 2 });
    if (++shortage.successes >= ENOUGH_SUCCESSES) this.#shortages.delete(keyOf(allocation));
  }

  /** A runner pod has gone, which the quota will soon show. */
  expectRoom(now: number): void {
    for (const shortage of this.#shortages.values()) {
      shortage.nextTryAt = Math.min(shortage.nextTryAt, now + FIRST_PAUSE_MS);
      shortage.pauseMs = FIRST_PAUSE_MS / 2;
    }
  }
}

function keyOf({ entries }: Allocation): string {
  return JSON.stringify(deviceResourcesOf(entries));
}
