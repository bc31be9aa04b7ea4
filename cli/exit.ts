import { closeSync } from "node:fs";
import { isatty } from "node:tty";
import { inPlainWords } from "../core/documents/system-errors.ts";

export const EXIT = { passed: 0, failed: 1, couldNotRun: 2, interrupted: 130 } as const;

/** A mistake of the user or a fault of the machine: its message is all that they need to see. */
export class UserError extends Error {
  override readonly name = "UserError";
}

export function exitOnError(error: unknown): void {
  const isBug = error instanceof TypeError || error instanceof RangeError;
  console.error(
    error instanceof Error && !isBug ? `gsmlab: ${inPlainWords(error.message)}` : error,
  );
  process.exitCode = EXIT.couldNotRun;
}

/** A reader that has gone, such as `head` or a closed terminal, must not cost a run its verdict. */
export function onOutputError(error: NodeJS.ErrnoException): void {
  if (error.code === "EPIPE" || error.code === "EIO") return;
  exitOnError(new UserError(`cannot write the output: ${error.message}`));
  process.exit();
}

/** As it exits, Node.js resets each terminal that is still open, and aborts if one has hung up. */
export function outliveTerminal(): void {
  const terminals = [0, 1, 2].filter((descriptor) => isatty(descriptor));
  process.on("exit", () => {
    for (const descriptor of terminals) if (!isatty(descriptor)) closeSync(descriptor);
  });
}
