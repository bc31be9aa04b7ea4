// Runs a program of the built package. It is one script, and what V8 has compiled of that is kept
// for the next start: a run starts three Node.js processes, and one more for each test.
import { mkdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname } from "node:path";
import { fileURLToPath } from "node:url";
import { Script } from "node:vm";
import { crc32 } from "node:zlib";
import { cachePath } from "../cache-path.ts";

const CHECKSUM_BYTES = 4;

/** `url` is that of the module beside the bundle. */
export async function runBundle(url: string): Promise<void> {
  const file = fileURLToPath(url).replace(/js$/, "bundle");
  const { size, ctimeMs } = statSync(file);
  // V8 checks neither that its code is whole, nor that it is of this text.
  const version = crc32(`${size} ${ctimeMs} ${process.version}`);
  // Each subcommand compiles other parts.
  const use = /^[a-z]+$/.exec(process.argv[2] ?? "")?.[0];
  const key = crc32([file, use, process.version].join()).toString(16);
  const cache = cachePath("compiled", `${basename(file, ".bundle")}-${key}`);
  const cachedData = readCode(cache, version);
  const script = new Script(readFileSync(file, "utf8"), { filename: file, cachedData });
  if (!cachedData || script.cachedDataRejected)
    process.once("exit", () => writeCode(cache, version, script.createCachedData()));
  const nativeImport = (name: string, options?: ImportCallOptions): unknown =>
    import(name, options);
  await script.runInThisContext()(createRequire(url), url, nativeImport);
}

function readCode(cache: string, version: number): Buffer | undefined {
  try {
    const kept = readFileSync(cache);
    const code = kept.subarray(CHECKSUM_BYTES);
    return kept.readUInt32BE() === crc32(code, version) ? code : undefined;
  } catch {
    return undefined;
  }
}

function writeCode(cache: string, version: number, code: Buffer): void {
  const checksum = Buffer.alloc(CHECKSUM_BYTES);
  checksum.writeUInt32BE(crc32(code, version));
  try {
    mkdirSync(dirname(cache), { recursive: true });
    writeFileSync(cache, Buffer.concat([checksum, code]));
  } catch {
    // A folder that cannot be written only leaves the cache off.
  }
}
