import type { LogLevels } from "./log-levels.ts";

/** What all daemons of one program have in common. */
export interface ElementKind {
  role: string;
  /** Also the name of its package and of its template. */
  program: string;
  vtyPort: number;
  ctrlPort?: number;
  hurryWith?: NodeJS.Signals;
  netAdmin?: boolean;
  mayRunElsewhere?: boolean;
  /** By its version. */
  reads?: (version: string) => LogLevels;
  /** Its messages are held against its configuration. */
  isAudited?: boolean;
}
