// What the first bad build has changed on the wire.
import type { Change } from "../compare/differences/changes.ts";
import { hasTshark } from "../../runner-image/run/report/tshark.ts";
import { Interrupted, runComparison } from "../compare/comparison.ts";
import { UserError } from "../exit.ts";
import type { LocalRuns } from "../local/run.ts";

/** In real time a run costs minutes, and the two builds are known to differ. */
const REPEATS_IN_REAL_TIME = 3;

/** Or else why they are not known. The verdict of the search stands without them. */
export async function wireChanges(
  local: LocalRuns | undefined,
  trials: { good: string; bad: string },
  { test, fast }: { test: string; fast: boolean | undefined },
): Promise<Change[] | string> {
  if (!local) return "gsmlab compare runs only on this machine";
  if (!hasTshark()) return "tshark is not installed";
  const only = new Set(local.names.map((name) => `${name}/${test}`));
  const limit = fast ? {} : { repeats: REPEATS_IN_REAL_TIME };
  try {
    const found = await runComparison(local, { trials, only, ...limit });
    return found.uncompared[0]?.reason ?? found.changes.filter(({ kind }) => kind !== "verdict");
  } catch (error) {
    if (error instanceof Interrupted) return "interrupted";
    if (error instanceof UserError) return error.message;
    throw error;
  }
}
