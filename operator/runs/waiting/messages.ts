// Holders change with every release. If each waiting run named them, each release would rewrite
// every status. So only the runs near the front do.
import type { QueueEntry } from "../../overview.ts";
import { reasonOf } from "../status.ts";

const DETAILED_PER_MESSAGE = 10;
const DETAILED_IN_ALL = 40;
const FAR_BACK = ", far back in the queue (gsmlab pool shows the holders)";

export interface Waiting extends QueueEntry {
  /** The part of the message that names no other run. */
  lacks: string;
}

/** The status message of each entry, given in queue order. */
export function statusMessages(queue: readonly Waiting[]): string[] {
  const uses = new Map<string, number>();
  let detailed = 0;
  return queue.map(({ run, reason, message, lacks }) => {
    if (message === lacks) return message;
    const used = uses.get(message) ?? 0;
    uses.set(message, used + 1);
    if (used < DETAILED_PER_MESSAGE && detailed++ < DETAILED_IN_ALL) return message;
    const current = run.status.message ?? "";
    return current.endsWith(FAR_BACK) && reasonOf(run) === reason ? current : lacks + FAR_BACK;
  });
}
