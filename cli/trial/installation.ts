// The programs and libraries in `make install` prefixes and in .deb files.
import { lstatSync, readdirSync, readlinkSync, statSync } from "node:fs";
import { mkdir } from "node:fs/promises";
import { basename, join, resolve } from "node:path";
import { execa } from "execa";
import { refuse } from "../../core/documents/problems.ts";
import { orRefuse } from "../../core/documents/source.ts";
import { debsAt, isInstallation, PREFIXES } from "./source-kinds.ts";

const LIBRARY = /\.so(\.[\d.]+)?$/;
const MOST_LINKS = 10;

/** Files by their names. Of several sources, the first that has a name wins. */
export interface Installation {
  programs: Map<string, string>;
  libraries: Map<string, string>;
}

/** A source is a prefix, a .deb file or a folder of them. Those are unpacked under `scratch`. */
export async function readInstallation(
  sources: readonly string[],
  scratch: string,
): Promise<Installation> {
  const programs = new Map<string, string>();
  const libraries = new Map<string, string>();
  for (const [index, source] of sources.entries()) {
    const root = await rootOf(source, join(scratch, String(index)));
    const filesIn = (...folders: string[]): string[] =>
      PREFIXES.flatMap((prefix) =>
        folders.flatMap((folder) => filesUnder(join(root, prefix, folder))),
      );
    for (const path of filesIn("bin", "sbin")) keepFirst(programs, path);
    for (const path of filesIn("lib", "lib64")) if (LIBRARY.test(path)) keepFirst(libraries, path);
  }
  const followed = [...libraries.keys()].flatMap((name) => {
    const path = follow(libraries, name);
    return path ? [[name, path] as const] : [];
  });
  return { programs, libraries: new Map(followed) };
}

async function rootOf(source: string, scratch: string): Promise<string> {
  orRefuse(source, () => statSync(source));
  if (!isInstallation(source)) {
    refuse(
      { file: source },
      "expected a .deb file, a folder of them, or a prefix with bin/ or lib/",
    );
  }
  const debs = debsAt(source);
  if (debs.length === 0) return resolve(source);
  await mkdir(scratch, { recursive: true });
  for (const file of debs) {
    const { failed, stderr, shortMessage } = await execa(
      "dpkg-deb",
      ["--extract", resolve(file), scratch],
      { reject: false },
    );
    if (failed) refuse({ file }, `cannot be unpacked: ${stderr || shortMessage}`);
  }
  return scratch;
}

/** Shallow ones first. A folder that is a link may lead out of the source, and is left out. */
function filesUnder(folder: string): string[] {
  if (!lstatSync(folder, { throwIfNoEntry: false })?.isDirectory()) return [];
  const entries = readdirSync(folder, { withFileTypes: true });
  const paths = (wanted: boolean): string[] =>
    entries.filter((entry) => entry.isDirectory() === wanted).map(({ name }) => join(folder, name));
  return [...paths(false), ...paths(true).flatMap(filesUnder)];
}

/** A package often has a link of the same name as the library, in another folder. */
function keepFirst(files: Map<string, string>, path: string): void {
  const known = files.get(basename(path));
  const isAlias =
    known && lstatSync(known).isSymbolicLink() && basename(readlinkSync(known)) === basename(path);
  if (!known || isAlias) files.set(basename(path), path);
}

/** A link in a package may be absolute, and so is followed by the name that it points to. */
function follow(libraries: Map<string, string>, name: string): string | undefined {
  let path = libraries.get(name);
  for (let links = 0; path && links < MOST_LINKS; links++) {
    if (!lstatSync(path).isSymbolicLink()) return path;
    path = libraries.get(basename(readlinkSync(path)));
  }
  return undefined;
}
