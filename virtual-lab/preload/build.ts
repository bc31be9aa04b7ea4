// Compiles the small libraries that some daemons get preloaded, and returns their paths. Without a
// `target`, each is built once into the user's cache.
import { execFile } from "node:child_process";
import { createHash, randomUUID } from "node:crypto";
import { existsSync } from "node:fs";
import { mkdir, readFile, rename } from "node:fs/promises";
import { homedir } from "node:os";
import { basename, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

export function buildSctpStandIn(target?: string): Promise<string> {
  return build("the SCTP stand-in", "sctp-stand-in.c", target);
}

export function buildClockClamp(target?: string): Promise<string> {
  return build("the help for the clock of osmo-bts-trx", "clock-clamp.c", target);
}

async function build(what: string, file: string, target: string | undefined): Promise<string> {
  const source = fileURLToPath(new URL(file, import.meta.url));
  const library = target ?? (await cachedPath(source));
  if (target === undefined && existsSync(library)) return library;
  await mkdir(dirname(library), { recursive: true });
  // Another run may be loading the library, so it appears whole or not at all.
  const unfinished = `${library}.${randomUUID()}`;
  const flags = ["-O1", "-Wall", "-shared", "-fPIC", "-o", unfinished, source, "-ldl"];
  await promisify(execFile)("cc", flags).catch((error: unknown) => {
    throw new Error(`Cannot build ${what} (it needs gcc and libc6-dev): ${String(error)}`);
  });
  await rename(unfinished, library);
  return library;
}

async function cachedPath(source: string): Promise<string> {
  const digest = createHash("sha256")
    .update(await readFile(source))
    .digest("hex");
  const cache = process.env.XDG_CACHE_HOME || join(homedir(), ".cache");
  const name = `${basename(source, ".c")}-${process.arch}-${digest.slice(0, 12)}.so`;
  return join(cache, "gsmlab", name);
}
