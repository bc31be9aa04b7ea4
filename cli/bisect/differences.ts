// What differs between two trials.
import { basename } from "node:path";
import { changedPackages, packagesOf } from "../../core/builds/bisect/suspicion.ts";
import { hashesOf } from "../trial/contents.ts";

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
