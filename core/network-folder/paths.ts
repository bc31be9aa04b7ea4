// The paths that a daemon's file names.
import { dirname } from "node:path";
import { refuse } from "../documents/problems.ts";
import type { ConfigFile } from "./survey.ts";

/** Any other command's path is known by its first slash. */
const NAMES_A_PATH =
  /^\s*(?:log file|database|mncc external|cdr filename|\S+-socket|gtp state-dir)\s+(\S+)/;

/** The folders that the daemon expects to be there. */
export function foldersIn(text: string): string[] {
  return pathsIn(text).map(({ path, isFolder }) => (isFolder ? path : dirname(path)));
}

/** A confined daemon sees nothing of its host but /proc, and that has ways out. */
export function requireConfinable(file: ConfigFile): void {
  for (const { path, line } of pathsIn(file.content.toString())) {
    if (!/(^|\/)proc(\/|$)/.test(path)) continue;
    refuse({ file: file.path, line }, `${path} may lead out of the run's private folder`);
  }
}

function pathsIn(text: string): { path: string; line: number; isFolder: boolean }[] {
  return text.split("\n").flatMap((line, index) => {
    if (/^\s*([!#]|description )/.test(line)) return [];
    const paths = new Set(
      [NAMES_A_PATH.exec(line)?.[1] ?? [], line.match(/(?<=\s)\.{0,2}\/\S*/g) ?? []].flat(),
    );
    return [...paths].map((path) => ({ path, line: index + 1, isFolder: /state-dir/.test(line) }));
  });
}
