import { stripVTControlCharacters } from "node:util";
import { nextPulse } from "../../../core/waiting/pulse.ts";
import { startProcess } from "../../../core/process/owned-process.ts";

export interface Command {
  command: string[];
  cwd: string;
  env?: Record<string, string> | undefined;
  netAdmin?: boolean;
  timeoutMs: number;
  signal?: AbortSignal | undefined;
  /** Ends the command, as a success, at the first line of output that satisfies it. */
  until?: (line: string) => boolean;
}

export interface CommandResult {
  /** Undefined if it was killed, as it is when its time runs out. */
  status: number | undefined;
  /** Standard output and standard error. */
  output: string;
}

/** Runs a short-lived helper program, which dies with the runner like any daemon. */
export async function runCommand(options: Command): Promise<CommandResult> {
  const { timeoutMs, signal, until } = options;
  const lines: string[] = [];
  const over = new AbortController();
  let satisfied = false;
  const child = startProcess({
    ...options,
    onLine(line) {
      lines.push(stripVTControlCharacters(line));
      satisfied ||= until?.(line) === true;
      if (satisfied) over.abort();
    },
  });
  void child.ended.then(() => over.abort());
  const signals = signal ? [over.signal, signal] : [over.signal];
  await nextPulse([], { timeoutMs, signal: AbortSignal.any(signals) });
  await child.stop(0);
  signal?.throwIfAborted();
  const { status } = await child.ended;
  return { status: satisfied ? 0 : status, output: lines.join("\n").trim() };
}
