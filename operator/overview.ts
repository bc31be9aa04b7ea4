import type { Device } from "../core/cluster/devices.ts";
import type { TestRun } from "../core/cluster/test-run.ts";
import type { TestSchedule } from "../core/cluster/test-schedule.ts";
import type { Artifact } from "./artifacts/store.ts";

export interface QueueEntry {
  run: TestRun;
  reason: string;
  /** Always with the current holders, which a run deep in the queue lacks in its status. */
  message: string;
}

/** What the pages and the metrics may see of the lab. It holds no key, and changes nothing. */
export interface Overview {
  readonly namespace: string;
  runs(): TestRun[];
  run(name: string): TestRun | undefined;
  /** The waiting runs, next first. */
  queue(): QueueEntry[];
  schedules(): TestSchedule[];
  devices(): Device[];
  /** What is wrong with the pool, if anything. */
  poolProblem(): string | undefined;
  /** By default of the latest attempt. The folder need not exist, and may fill while the run ends. */
  artifactFolder(run: TestRun, attempt?: number): string;
  artifacts(run: TestRun, attempt?: number): Promise<Artifact[]>;
  /** Calls `listener` soon after any change, at most five times a second. Returns its undoing. */
  subscribe(listener: () => void): () => void;
}
