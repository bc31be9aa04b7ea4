// Cuts a package's ties to the prefix that it was built for, so that only packed files run.
// An RPATH comes before LD_LIBRARY_PATH, and a RUNPATH supplies what that lacks.
import {
  chmodSync,
  closeSync,
  existsSync,
  mkdirSync,
  openSync,
  readdirSync,
  rmSync,
  statSync,
  symlinkSync,
  writeSync,
} from "node:fs";
import { basename, dirname, join, normalize, relative } from "node:path";
import { isInside } from "./checksums.ts";
import { type Elf, neededBy, readElf, TAG } from "./elf.ts";

const ORIGIN = /^\$(ORIGIN|\{ORIGIN\})(?=\/|$)/;

/** What the distribution installs is the lab's, as the C library is. */
export function isOfTheSystem(path: string): boolean {
  return /^\/(usr\/)?(s?bin|lib\w*)(\/|$)/.test(normalize(path));
}

/** Changes the files in `folder`. Gives remarks on what will now come from elsewhere. */
export function freeze(folder: string): string[] {
  const files = readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => !entry.isDirectory())
    .map((entry) => ({ path: join(entry.parentPath, entry.name), isFile: entry.isFile() }));
  const packed = files.map(({ path }) => path).filter((path) => existsSync(path));
  return files.flatMap(({ path, isFile }) => {
    const elf = isFile ? readElf(path) : undefined;
    if (!elf) return [];
    const former = cutTies(folder, path, elf);
    const name = relative(folder, path);
    const lost = neededBy(elf)
      .filter((library) => !offer(folder, basename(library), packed))
      .flatMap((library) =>
        library.includes("/")
          ? library
          : former.map((place) => join(place, library)).filter(existsSync),
      );
    const { interpreter = "/lib" } = elf;
    return [
      ...lost.map(
        (library) => `${name} was linked to ${library}, which is not packed and not used`,
      ),
      ...(isOfTheSystem(interpreter)
        ? []
        : [`${name} runs through ${interpreter}, which is not packed`]),
    ];
  });
}

/** Returns the folders that the file no longer searches. */
function cutTies(folder: string, path: string, elf: Elf): string[] {
  const staysInside = (place: string): boolean =>
    ORIGIN.test(place) && isInside(folder, join(dirname(path), place.replace(ORIGIN, ".")));
  const former: string[] = [];
  const writes: [position: number, bytes: Buffer][] = [];
  const entries = elf.entries.flatMap(({ tag, value, text, bytes }) => {
    if (text === undefined) return bytes;
    // The name at the end of a library's path is a string of the table too.
    if (tag === TAG.needed) return elf.encode(tag, value + text.lastIndexOf("/") + 1);
    const places = text.split(":");
    const kept = places.filter((place) => staysInside(place) || isOfTheSystem(place));
    former.push(...places.filter((place) => !kept.includes(place)));
    if (kept.length === 0) return [];
    if (kept.length < places.length)
      writes.push([elf.stringsAt + value, Buffer.from(`${kept.join(":")}\0`, "latin1")]);
    return elf.encode(kept.some(isOfTheSystem) ? TAG.runpath : tag, value);
  });
  const before = Buffer.concat(elf.entries.map(({ bytes }) => bytes));
  // The zeros that fill it up are entries that end the table.
  const after = Buffer.concat(entries, before.length);
  if (!after.equals(before)) writes.push([elf.entriesAt, after]);
  if (writes.length === 0) return former;
  chmodSync(path, statSync(path).mode | 0o200);
  const descriptor = openSync(path, "r+");
  try {
    for (const [position, bytes] of writes) writeSync(descriptor, bytes, 0, bytes.length, position);
  } finally {
    closeSync(descriptor);
  }
  return former;
}

/** Whether the library is packed. One in `lib64/` or beneath `lib/` gets a link in `lib/`. */
function offer(folder: string, library: string, packed: readonly string[]): boolean {
  const link = join(folder, "lib", library);
  const copies = packed.filter((path) => basename(path) === library);
  const aside = copies.find((path) => relative(folder, path).startsWith("lib"));
  if (aside !== undefined && !existsSync(link)) {
    mkdirSync(dirname(link), { recursive: true });
    rmSync(link, { force: true });
    symlinkSync(relative(dirname(link), aside), link);
  }
  return copies.length > 0;
}
