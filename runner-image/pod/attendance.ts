// A hold in a pod. Nobody need be there: it lasts for the time that its TestRun asks.
import { join } from "node:path";
import { ATTACH_SOCKET } from "../../core/cluster/attach.ts";
import { MOUNTS, type Report } from "../../core/cluster/runner-protocol.ts";
import { nextPulse } from "../../core/waiting/pulse.ts";
import type { RunOptions } from "../host/scope/run-scope.ts";

const ASK_EVERY_MS = 1000;

export interface Timekeeping {
  /** The hold's whole length as of now. Undefined while the operator is away. */
  ask: () => Promise<number | undefined>;
  tell: (hold: NonNullable<Report["hold"]>) => void;
}

/** Only the first hold has time, so that a run's stated time is all that others wait. */
export function timedAttendance(
  firstSeconds: number,
  { ask, tell }: Timekeeping,
): NonNullable<RunOptions["attendance"]> {
  let isSpent = false;
  async function attend(over: AbortSignal): Promise<void> {
    if (isSpent) return;
    isSpent = true;
    const [began, date] = [performance.now(), Date.now()];
    const heldMs = (): number => performance.now() - began;
    let told: number | undefined;
    for (let seconds = firstSeconds; !over.aborted && heldMs() < seconds * 1000;) {
      if (seconds !== told) tell({ seconds, until: new Date(date + seconds * 1000).toISOString() });
      told = seconds;
      await nextPulse([], { signal: over, timeoutMs: ASK_EVERY_MS });
      if (!over.aborted) seconds = (await ask()) ?? seconds;
    }
    tell({ seconds: Math.ceil(heldMs() / 1000) });
  }
  return { socket: join(MOUNTS.work, ATTACH_SOCKET), attend };
}
