import { listDevices, problemOfNode } from "../core/cluster/devices.ts";
import type { TestRun } from "../core/cluster/test-run.ts";
import { ConfigError } from "../core/documents/problems.ts";
import type { AttemptId } from "./artifacts/store.ts";
import type { Context } from "./context.ts";
import type { Overview } from "./overview.ts";
import { runOf } from "./runs/attempt.ts";
import { artifactId } from "./runs/record.ts";
import type { RunController } from "./runs/controller.ts";

const NOTIFY_DELAY_MS = 200;

export function liveOverview(context: Context, controller: RunController): Overview {
  const { caches, configuration, ledger, api, artifacts: store } = context;
  const listeners = new Set<() => void>();
  let timer: NodeJS.Timeout | undefined;
  const changed = (): void => {
    if (listeners.size === 0) return;
    timer ??= setTimeout(() => {
      timer = undefined;
      for (const listener of listeners) listener();
    }, NOTIFY_DELAY_MS);
  };
  for (const cache of [caches.runs, caches.schedules, caches.configMaps, caches.nodes])
    cache.onChange(changed);

  const attemptOf = (run: TestRun, attempt = run.status.attempt ?? 1): AttemptId => ({
    uid: artifactId(run),
    attempt,
  });
  return {
    namespace: api.namespace,
    runs: () => caches.runs.values(),
    run: (name) => caches.runs.get(name),
    queue: () => controller.queue.entries(),
    schedules: () => caches.schedules.values(),
    devices() {
      const lab = configuration.labConfig();
      const entries = lab instanceof ConfigError ? [] : lab.pool.entries;
      return listDevices(
        entries,
        ledger.lastGood,
        (node) => problemOfNode(caches.nodes.get(node)),
        (holder) => runOf(caches.runs, holder)?.status.held,
      );
    },
    poolProblem() {
      const lab = configuration.labConfig();
      return lab instanceof ConfigError ? lab.message : undefined;
    },
    artifactFolder: (run, attempt) => store.folder(attemptOf(run, attempt)),
    artifacts: (run, attempt) => store.list(attemptOf(run, attempt)),
    subscribe(listener) {
      listeners.add(listener);
      return () => listeners.delete(listener);
    },
  };
}
