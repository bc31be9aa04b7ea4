// Unpacking a trial can take longer than its tests. So the runs of one command share that work.
import { mkdtempSync, rmSync } from "node:fs";
import { join } from "node:path";
import { scratchRoot } from "../scratch-root.ts";

/** A comparison has two. A bisection goes on to others. */
const MOST_KEPT = 2;

const trials = new Map<string, { folder?: string; users: number }>();

function remove(trial: string): void {
  const { folder } = trials.get(trial) ?? {};
  trials.delete(trial);
  if (folder) rmSync(folder, { recursive: true, force: true });
}

process.on("exit", () => [...trials.keys()].forEach(remove));

/** A trial's first run gets no folder: most commands have no second, and its runner cleans up even if we are killed. */
export function takeTrialFolder(trial: string | undefined): {
  folder?: string | undefined;
  free(): void;
} {
  if (trial === undefined) return { free: () => undefined };
  const known = trials.get(trial);
  if (known) known.folder ??= mkdtempSync(join(scratchRoot(), "gsmlab-trial-"));
  const entry = known ?? { users: 0 };
  trials.delete(trial);
  trials.set(trial, entry);
  entry.users++;
  for (const [other, { users }] of [...trials].slice(0, -MOST_KEPT)) if (users === 0) remove(other);
  return {
    folder: entry.folder,
    free: () => {
      entry.users--;
    },
  };
}
