// What the prompt and the process that runs its JavaScript say to each other.
import type { Introduction } from "../../../core/cluster/attach.ts";

/** The process has the runner on descriptor 3, as a test does, and its watchdog has this one. */
export const WATCHDOG_DESCRIPTOR = 4;
/** A function on `globalThis`, by `Symbol.for`. */
export const ON_INTERRUPT = "gsmlab.interrupt";
/** The inspector has no loader for `import()`, so a function of this name stands in. */
export const IMPORTER = "gsmlabImport";

export type Order =
  | { type: "evaluate"; code: string; showsValue: boolean }
  | { type: "complete"; line: string }
  /** Whether a test can reach that daemon's VTY as `network.NAME`. */
  | { type: "reach"; daemon: string }
  | { type: "interrupt" }
  /** The checks at a test's end. */
  | { type: "finish" };

export interface Outcome {
  error?: string;
  wasAwaited?: boolean;
  completion?: [string[], string];
  isReached?: boolean;
}

export type Greeted = Introduction & { names: string[] };

export type Said =
  | { type: "greeted"; greeting: Greeted }
  | { type: "done"; id: number; outcome: Outcome }
  | { type: "notice"; text: string }
  /** Something that no input was waiting for has thrown. */
  | { type: "complaint"; text: string };
