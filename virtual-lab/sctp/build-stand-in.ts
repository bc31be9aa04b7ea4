import { execFile } from "node:child_process";
import { createHash, randomUUID } from "node:crypto";
import { existsSync } from "node:fs";
import { mkdir, readFile, rename } from "node:fs/promises";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

const SOURCE = fileURLToPath(new URL("sctp-stand-in.c", import.meta.url));

/**
 * Compiles the SCTP stand-in and returns the library's path. Without a `target`, it is built once
 * into the user's cache.
 */
export async function buildSctpStandIn(target?: string): Promise<string> {
  const library = target ?? (await cachedPath());
  if (target === undefined && existsSync(library)) return library;
  await mkdir(dirname(library), { recursive: true });
  // Another run may be loading the library, so it appears whole or not at all.
  const unfinished = `${library}.${randomUUID()}`;
  const flags = ["-O1", "-Wall", "-shared", "-fPIC", "-o", unfinished, SOURCE, "-ldl"];
  await promisify(execFile)("cc", flags).catch((error: unknown) => {
    throw new Error(
      `Cannot build the SCTP stand-in (it needs gcc and libc6-dev): ${String(error)}`,
    );
  });
  await rename(unfinished, library);
  return library;
}

async function cachedPath(): Promise<string> {
  const digest = createHash("sha256")
    .update(await readFile(SOURCE))
    .digest("hex");
  const cache = process.env.XDG_CACHE_HOME || join(homedir(), ".cache");
  return join(cache, "gsmlab", `sctp-stand-in-${process.arch}-${digest.slice(0, 12)}.so`);
}
