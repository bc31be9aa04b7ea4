import type { Writable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { create as createTar } from "tar";
import type { Artifact } from "../artifacts/store.ts";

export function sendArchive(
  to: Writable,
  files: readonly Artifact[],
  options: { cwd: string; gzip?: boolean },
): Promise<void> {
  // With ./ before it, tar does not take a name that begins with @ for an archive to include.
  const paths = files.map(({ path }) => `./${path}`);
  return pipeline(createTar({ ...options, portable: true }, paths), to);
}
