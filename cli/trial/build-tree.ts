// What `make` leaves among the sources.
import { readdirSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { PACKAGES } from "../../core/builds/trials/packages.ts";
import { readElf } from "../../runner-image/host/builds/elf.ts";

const PROGRAMS = new Set(Object.values(PACKAGES).flat());
/** Enough for `build/src/osmo-msc/.libs/osmo-msc` of one project among several. */
const DEEPEST = 8;
const PASSED_OVER = /^(\.(?!libs$)|(debian|doc|node_modules|tests?)$)/;

/**
 * Its daemons and its shared libraries. Where libtool has left a script, the program is the one of
 * that name in `.libs`. A program by itself is a tree too.
 */
export function builtFiles(root: string): string[] {
  const all = statSync(root).isDirectory() ? filesUnder(root, DEEPEST) : [root];
  const known = new Set(all);
  return all.filter((path) => {
    const name = basename(path);
    if (!PROGRAMS.has(name)) return /\.so(\.[\d.]+)?$/.test(name);
    return !known.has(join(dirname(path), ".libs", name)) || readElf(path) !== undefined;
  });
}

/** When the newest of its daemons was built. */
export function builtAt(root: string): number {
  const programs = builtFiles(root).filter((path) => PROGRAMS.has(basename(path)));
  return Math.max(...programs.map((path) => statSync(path).mtimeMs));
}

export function isBuildTree(root: string): boolean {
  return builtFiles(root).length > 0;
}

function filesUnder(folder: string, depth: number): string[] {
  const entries = readdirSync(folder, { withFileTypes: true });
  const files = entries.filter((entry) => !entry.isDirectory());
  const inner = entries.filter((entry) => entry.isDirectory() && !PASSED_OVER.test(entry.name));
  return [
    ...files.map(({ name }) => join(folder, name)),
    ...(depth > 1 ? inner.flatMap(({ name }) => filesUnder(join(folder, name), depth - 1)) : []),
  ];
}
