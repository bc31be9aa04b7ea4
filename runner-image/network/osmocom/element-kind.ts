import type { DaemonKind } from "../../../core/lab/resources/daemons.ts";
import type { LogLevels } from "./log-levels.ts";

export interface ElementKind extends DaemonKind {
  /** What the runner reads in its log, by its version. */
  reads?: (version: string) => LogLevels;
}
