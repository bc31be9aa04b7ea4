// Compiles the virtual lab's small C programs, and returns their paths. Without a `target`, each is
// built once into the user's cache.
import { execFile } from "node:child_process";
import { createHash, randomUUID } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { mkdir, rename } from "node:fs/promises";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

export interface Product {
  /** For messages. */
  what: string;
  /** A library's ends in `.so`. */
  name: string;
  /** With their headers. */
  sources: URL[];
}

export function buildSctpStandIn(target?: string): Promise<string> {
  const sources = [new URL("sctp-stand-in.c", import.meta.url)];
  return build({ what: "the SCTP stand-in", name: "sctp-stand-in.so", sources }, target);
}

export function buildClockClamp(target?: string): Promise<string> {
  const what = "the help for the clock of osmo-bts-trx";
  const sources = [new URL("clock-clamp.c", import.meta.url)];
  return build({ what, name: "clock-clamp.so", sources }, target);
}

export function buildCrashTracer(target?: string): Promise<string> {
  const what = "the library that guards consoles, writes backtraces and taps links";
  const sources = ["crash-trace.c", "console-guard.c", "same-random.c", "relay-tap.c"].map(
    (file) => new URL(file, import.meta.url),
  );
  return build({ what, name: "crash-trace.so", sources }, target);
}

export function buildConfinement(target?: string): Promise<string> {
  const what = "the library that confines the daemons of a network's folder";
  const sources = [new URL("confinement.c", import.meta.url)];
  return build({ what, name: "confinement.so", sources }, target);
}

export async function build(product: Product, target?: string): Promise<string> {
  // The runner's image has them all, and no compiler.
  const prebuilt = process.env.GSMLAB_PREBUILT;
  const path = target ?? (prebuilt ? join(prebuilt, product.name) : cachedPath(product));
  if (target === undefined && existsSync(path)) return path;
  await mkdir(dirname(path), { recursive: true });
  // Another run may be loading it, so it appears whole or not at all.
  const unfinished = `${path}.${randomUUID()}`;
  const kind = product.name.endsWith(".so") ? ["-shared", "-fPIC"] : [];
  const units = product.sources.map((url) => fileURLToPath(url)).filter((f) => f.endsWith(".c"));
  const flags = ["-O1", "-Wall", ...kind, "-o", unfinished, ...units, "-ldl"];
  // The image runs this file by itself, without any npm package.
  await promisify(execFile)("cc", flags).catch((error: unknown) => {
    throw new Error(`Cannot build ${product.what} (it needs gcc and libc6-dev): ${String(error)}`);
  });
  await rename(unfinished, path);
  return path;
}

function cachedPath({ name, sources }: Product): string {
  const hash = createHash("sha256");
  for (const source of sources) hash.update(readFileSync(source));
  const cache = process.env.XDG_CACHE_HOME || join(homedir(), ".cache");
  const mark = `-${process.arch}-${hash.digest("hex").slice(0, 12)}`;
  return join(cache, "gsmlab", name.replace(/(\.so)?$/, `${mark}$1`));
}
