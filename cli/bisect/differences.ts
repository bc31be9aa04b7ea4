// What differs between two trials. Their archives always do, if only by their dates.
import { createHash } from "node:crypto";
import { readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { list } from "tar";

const ARCHIVE = /^([\w+-]+)\.(.*\.)?(tgz|tar\.gz)$/;
const LIBRARY = /\.so(\.[\d.]+)?$/;

export interface Differences {
  programs: string[];
  libraries: string[];
}

export async function differencesBetween(one: string, other: string): Promise<Differences> {
  const [a, b] = await Promise.all([hashesOf(one), hashesOf(other)]);
  const paths = [...a.keys(), ...b.keys()].filter((path) => a.get(path) !== b.get(path));
  const names = (wanted: (path: string) => boolean): string[] =>
    [...new Set(paths.filter(wanted).map((path) => basename(path)))].sort();
  return {
    programs: names(
      (path) => /^[^/]+\/(s?bin|runtime|libexec)\//.test(path) && !LIBRARY.test(path),
    ),
    libraries: names((path) => LIBRARY.test(path)),
  };
}

/** By package and path. */
async function hashesOf(trial: string): Promise<Map<string, string>> {
  const hashes = new Map<string, string>();
  for (const archive of readdirSync(trial)) {
    const name = ARCHIVE.exec(archive)?.[1];
    if (name === undefined) continue;
    await list({
      file: join(trial, archive),
      filter: (path) => !path.endsWith("/"),
      onReadEntry(entry) {
        const hash = createHash("sha256").update(entry.linkpath ?? "");
        entry.on("data", (chunk) => hash.update(chunk));
        entry.on("end", () => hashes.set(join(name, entry.path), hash.digest("hex")));
      },
    });
  }
  return hashes;
}
