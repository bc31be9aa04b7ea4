// Writes each run's record, and gives a run that comes back from a backup its result again.
import { ANNOTATIONS } from "../../../core/cluster/names.ts";
import { isFinal, type TestRun } from "../../../core/cluster/test-run.ts";
import { Backlog } from "../../backlog.ts";
import type { Context } from "../../context.ts";
import { KINDS } from "../../kube/kinds.ts";
import { artifactId, isRestored, markOf, recordedStatus, recordOf } from "../record.ts";
import { statusTask } from "../status.ts";

const NO_RECORD =
  "Restored from a backup, and the artifact volume has no verdict for it. " +
  "It is not run again unless you ask: gsmlab rerun";

export function keepRecords(context: Context): void {
  const { runs } = context.caches;
  const backlog = new Backlog(context, "record", async (name) => {
    const run = runs.get(name);
    if (run && isDue(run)) await (isRestored(run) ? restore(context, run) : record(context, run));
  });
  for (const run of runs.values()) if (isDue(run)) backlog.add(run.metadata.name);
  runs.onChange(({ type, object }) => {
    if (type !== "gone" && isDue(object)) backlog.add(object.metadata.name);
  });
}

function isDue(run: TestRun): boolean {
  if (run.metadata.deletionTimestamp) return false;
  if (isRestored(run)) return !isFinal(run);
  return isFinal(run) || (run.status.phase === "Running" && !isMarked(run));
}

function isMarked(run: TestRun): boolean {
  return run.metadata.annotations?.[ANNOTATIONS.record] === markOf(run);
}

async function record({ api, caches, artifacts }: Context, run: TestRun): Promise<void> {
  const { name, uid, resourceVersion } = run.metadata;
  const mark = async (): Promise<void> => {
    const metadata = { resourceVersion, annotations: { [ANNOTATIONS.record]: markOf(run) } };
    caches.runs.put(await api.patch(KINDS.testRun, name, { metadata }));
  };
  // Neither waits for the other: a full disk must not leave a run to be run again.
  await Promise.all([
    isMarked(run) ? undefined : mark(),
    isFinal(run) ? artifacts.keepRecord(uid, () => recordOf(run)) : undefined,
  ]);
}

async function restore(context: Context, run: TestRun): Promise<void> {
  const { api, caches, artifacts } = context;
  const recorded = recordedStatus(run, await artifacts.readRecord(artifactId(run)));
  if (!recorded) {
    const status = { ...run.status, phase: "Errored", message: NO_RECORD } as const;
    return statusTask(context, run, { reason: "Restored", status })?.();
  }
  await artifacts.owners.take(artifactId(run));
  // Not through statusTask, whose Event and metrics would count the run a second time.
  const status = { ...recorded, observedGeneration: run.metadata.generation };
  caches.runs.put(await api.replace(KINDS.testRun, { ...run, status }, "status"));
}
