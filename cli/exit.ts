export const EXIT = { passed: 0, failed: 1, couldNotRun: 2, interrupted: 130 } as const;

/** A mistake of the user or a fault of the machine: its message is all that they need to see. */
export class UserError extends Error {
  override readonly name = "UserError";
}

export function exitOnError(error: unknown): void {
  const isBug = error instanceof TypeError || error instanceof RangeError;
  console.error(error instanceof Error && !isBug ? `gsmlab: ${error.message}` : error);
  process.exitCode = EXIT.couldNotRun;
}

/** A reader that has gone, such as `head` or a closed terminal, must not cost a run its verdict. */
export function onOutputError(error: NodeJS.ErrnoException): void {
  if (error.code === "EPIPE" || error.code === "EIO") return;
  exitOnError(new UserError(`cannot write the output: ${error.message}`));
  process.exit();
}
