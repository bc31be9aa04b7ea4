import { tmpdir } from "node:os";

/** A socket's path holds 107 bytes, and a run adds to this one. */
const LONGEST_BYTES = 70;
/** The loader splits or expands its variables at these, and Node.js imports no path with a backslash. */
const UNUSABLE = /[\s:;$\\]/;

/** Where a run's scratch folder goes: in TMPDIR, unless sockets and libraries cannot be there. */
export function scratchRoot(): string {
  const folder = tmpdir();
  return Buffer.byteLength(folder) > LONGEST_BYTES || UNUSABLE.test(folder) ? "/tmp" : folder;
}
