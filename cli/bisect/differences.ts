// What differs between two trials. Their archives always do, if only by their dates.
import { createHash } from "node:crypto";
import { readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { list } from "tar";
import { changedPackages, packagesOf } from "../../core/builds/bisect/suspicion.ts";
import { packageIn } from "../../core/builds/trials/packages.ts";

const LIBRARY = /\.so(\.[\d.]+)?$/;

export interface Differences {
  programs: string[];
  libraries: string[];
}

export async function differencesBetween(one: string, other: string): Promise<Differences> {
  const paths = await pathsThatDiffer(one, other);
  const names = (wanted: (path: string) => boolean): string[] =>
    [...new Set(paths.filter(wanted).map((path) => basename(path)))].sort();
  return {
    programs: names(
      (path) => /^[^/]+\/(s?bin|runtime|libexec)\//.test(path) && !LIBRARY.test(path),
    ),
    libraries: names((path) => LIBRARY.test(path)),
  };
}

/** If an archive cannot be read, which its run will report, the checksums must do. */
export async function packagesThatDiffer(one: string, other: string): Promise<string[]> {
  const paths = await pathsThatDiffer(one, other).catch(() => undefined);
  return changedPackages(packagesOf(one), packagesOf(other)).filter(
    (name) => paths?.some((path) => path.startsWith(`${name}/`)) ?? true,
  );
}

async function pathsThatDiffer(one: string, other: string): Promise<string[]> {
  const [a, b] = await Promise.all([hashesOf(one), hashesOf(other)]);
  return [...a.keys(), ...b.keys()].filter((path) => a.get(path) !== b.get(path));
}

/** By package and path. */
async function hashesOf(trial: string): Promise<Map<string, string>> {
  const hashes = new Map<string, string>();
  for (const archive of readdirSync(trial)) {
    const name = packageIn(archive);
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
