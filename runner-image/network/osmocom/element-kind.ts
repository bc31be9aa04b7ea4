import type { DaemonKind } from "../../../core/lab/resources/daemons.ts";
import type { DaemonFile } from "../../../core/network-folder/network-folder.ts";
import type { LogLevels } from "./log-levels.ts";

export interface ElementKind extends DaemonKind {
  /** What the runner reads in its log, by its version. */
  reads?: (version: string) => LogLevels;
}

/** An address of the run, or the file of `--network` that a daemon runs on. */
export type Place = string | DaemonFile;
