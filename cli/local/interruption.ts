// How a local run takes Ctrl-C, SIGTERM and the end of its terminal.
import { setMaxListeners } from "node:events";

export interface Interruption {
  /** Stop in good order. */
  readonly signal: AbortSignal;
  /** The user has asked again: give up whatever can be given up safely. */
  readonly hurry: AbortSignal;
}

/** No signal ends the process itself, which still has reports to write and folders to remove. */
export function watchSignals(): Interruption {
  const [first, second] = [new AbortController(), new AbortController()];
  setMaxListeners(0, first.signal, second.signal);
  for (const name of ["SIGINT", "SIGTERM", "SIGHUP"]) {
    process.on(name, () => {
      // A terminal that closes sends SIGHUP twice, once through its shell.
      const isRepeated = first.signal.aborted && name !== "SIGHUP";
      (isRepeated ? second : first).abort(new Error(`interrupted by ${name}`));
    });
  }
  return { signal: first.signal, hurry: second.signal };
}
