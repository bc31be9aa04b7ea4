// A trial's `checksums.md5`, checked against its files.
import { createHash } from "node:crypto";
import { createReadStream, realpathSync, statSync } from "node:fs";
import { isAbsolute, join, normalize, relative } from "node:path";
import { pipeline } from "node:stream/promises";
import { Problems, refuse } from "../../../core/documents/problems.ts";
import { decode, orRefuse, readSource } from "../../../core/documents/source.ts";
import { CHECKSUM_LINE, CHECKSUMS_FILE } from "../../../core/builds/trials/checksums.ts";

export function isInside(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return !isAbsolute(way) && way.split("/")[0] !== "..";
}

/** The relative paths of the listed files, each checked. `folder` must hold no link itself. */
export async function verifyChecksums(folder: string, signal: AbortSignal): Promise<string[]> {
  const list = fileInside(folder, CHECKSUMS_FILE);
  const problems = new Problems();
  const names = new Set<string>();
  for (const [index, text] of decode(readSource(list)).split("\n").entries()) {
    const place = { file: list, line: index + 1 };
    const [, expected, name] = CHECKSUM_LINE.exec(text) ?? [];
    if (expected === undefined || name === undefined) {
      if (text.trim() !== "") problems.add(place, "expected an MD5, two spaces and a file name");
      continue;
    }
    const path = problems.attempt(() => fileInside(folder, name));
    const actual = path === undefined ? undefined : await md5(path, signal);
    if (actual !== undefined && actual !== expected.toLowerCase()) {
      problems.add(place, `${name} has the MD5 ${actual}, expected ${expected}`);
    }
    names.add(normalize(name));
  }
  problems.throwIfAny();
  return [...names];
}

function fileInside(folder: string, name: string): string {
  const path = join(folder, name);
  const outside = (): never => refuse({ file: name }, `lies outside the trial ${folder}`);
  if (isAbsolute(name) || !isInside(folder, path)) outside();
  const real = orRefuse(path, () => realpathSync(path));
  if (!isInside(folder, real)) outside();
  return statSync(real).isFile() ? real : refuse({ file: path }, "expected a file");
}

async function md5(path: string, signal: AbortSignal): Promise<string> {
  const hash = createHash("md5");
  await pipeline(createReadStream(path), hash, { signal });
  return hash.digest("hex");
}
