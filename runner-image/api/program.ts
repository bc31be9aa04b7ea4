import type { Log } from "./elements.ts";
import type { WaitOptions } from "./waiting.ts";

export interface ProgramOptions {
  /** Names its folder and its log. Up to 40 small letters, digits and hyphens. */
  name: string;
  /** The program and its arguments. It works in a copy of the suite's folder, and no shell reads them. */
  command: string[];
  /** It has no other variables but `PATH`, `HOME`, `TZ` and `LANG`. */
  env?: Record<string, string> | undefined;
  /** It is ready when a line of its output matches this regular expression. Without one, at once. */
  ready?: string | undefined;
}

/** A program of your own. If it ends before it is stopped, or crashes as it stops, the test fails. */
export interface Program extends Log {
  readonly name: string;
  /** Resolves when it is ready. */
  start(options?: WaitOptions): Promise<void>;
  /** Stops it with SIGTERM. The end of the test does that too. */
  stop(): Promise<void>;
  /** From now on it may exit, and is then started again. A crash still fails the test. */
  keepAlive(on?: boolean): Promise<void>;
  /** Whether it has been started, and has not ended. */
  isRunning(): Promise<boolean>;
  /** Its process id, while it runs. */
  pid(): Promise<number | undefined>;
}
