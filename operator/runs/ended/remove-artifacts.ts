// Artifacts go with their TestRun. Those whose TestRun was never seen to go are kept for a time.
import { setTimeout as sleep } from "node:timers/promises";
import type { TestRun } from "../../../core/cluster/test-run.ts";
import type { Context } from "../../context.ts";
import { artifactId, isRestored } from "../record.ts";

const SWEEP_MS = 3_600_000;
const DAY_MS = 24 * SWEEP_MS;

export function removeArtifactsWithRuns(context: Context): void {
  const { caches, artifacts, settings, log, isReady } = context;
  const warn = (error: unknown): void => log.warn({ err: error }, "could not remove artifacts");
  caches.runs.onChange(({ type, object }) => {
    if (type === "gone" && !mayBeWanted(context, object))
      artifacts.remove(artifactId(object)).catch(warn);
  });

  const days = settings.artifacts.keepUnclaimedDays;
  const claimed = (): Set<string> => new Set(caches.runs.values().map(artifactId));
  const sweep = async (): Promise<void> => {
    const folders = await artifacts.sweep(claimed, days * DAY_MS);
    if (folders > 0) log.warn({ folders, days }, "artifacts without a TestRun are kept for a time");
  };
  const keepSweeping = async (): Promise<never> => {
    for (; ; await sleep(SWEEP_MS)) if (isReady()) await sweep().catch(warn);
  };
  void keepSweeping();
}

/**
 * Kubernetes deletes a run that was restored with its schedule's old uid, and one that never got
 * its result back may have named a folder that is not its own.
 */
function mayBeWanted({ caches }: Context, run: TestRun): boolean {
  if (!isRestored(run)) return false;
  const owner = run.metadata.ownerReferences?.[0];
  const hasLostOwner = owner && caches.schedules.get(owner.name)?.metadata.uid !== owner.uid;
  return hasLostOwner === true || run.status.attempt === undefined;
}
