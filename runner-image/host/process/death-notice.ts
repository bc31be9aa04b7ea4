import { nextPulse } from "../../../core/waiting/pulse.ts";
import type { TestScope } from "../scope/test-scope.ts";

/** How long after its connections a dying daemon is seen to end. */
const DEATH_NOTICE_MS = 2000;

/** Throws the error of a lost connection, but late: if the daemon has died, that is the better explanation. */
export async function unlessItDied({ signal }: TestScope, error: unknown): Promise<never> {
  await nextPulse([], { timeoutMs: DEATH_NOTICE_MS, signal });
  throw error;
}
