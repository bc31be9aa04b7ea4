// What the controllers share.
import type { Logger } from "pino";
import { LABELS } from "../core/cluster/names.ts";
import type { TestRun } from "../core/cluster/test-run.ts";
import type { TestSchedule } from "../core/cluster/test-schedule.ts";
import type { ArtifactStore } from "./artifacts/store.ts";
import type { UploadStore } from "./artifacts/uploads.ts";
import type { Configuration } from "./configuration.ts";
import type { Api } from "./kube/api.ts";
import type { Recorder } from "./kube/events.ts";
import { Informer, type InformerOptions } from "./kube/informer.ts";
import { KINDS, type ConfigMap, type Lease, type Node, type Pod } from "./kube/kinds.ts";
import type { LedgerStore } from "./ledger-store.ts";
import type { Metrics } from "./metrics.ts";
import type { Settings } from "./settings.ts";
import type { ResolvedTrial } from "./trials.ts";

export type Caches = {
  runs: Informer<TestRun>;
  schedules: Informer<TestSchedule>;
  configMaps: Informer<ConfigMap>;
  pods: Informer<Pod>;
  leases: Informer<Lease>;
  nodes: Informer<Node>;
};

export interface Context {
  settings: Settings;
  api: Api;
  log: Logger;
  caches: Caches;
  configuration: Configuration;
  ledger: LedgerStore;
  artifacts: ArtifactStore;
  uploads: UploadStore;
  metrics: Metrics;
  record: Recorder;
  /** Whether this operator leads and all its caches are in step with the API server. */
  isReady: () => boolean;
  resolveTrial: (name: string) => Promise<ResolvedTrial>;
  /** Where a resolved trial is. */
  trialFolder: (name: string) => string;
}

export function createCaches(options: InformerOptions): Caches {
  const ofAttempts = { labelSelector: LABELS.runUid };
  return {
    runs: new Informer(KINDS.testRun, {}, options),
    schedules: new Informer(KINDS.testSchedule, {}, options),
    configMaps: new Informer(KINDS.configMap, {}, options),
    pods: new Informer(KINDS.pod, ofAttempts, options),
    leases: new Informer(KINDS.lease, ofAttempts, options),
    nodes: new Informer(KINDS.node, {}, options),
  };
}
