// `<output>/run.<time>/<suite:scenarios>/`, with `<output>/last_run` linking to the newest.
import { lstatSync, mkdirSync, renameSync, symlinkSync } from "node:fs";
import { basename, join, resolve } from "node:path";

export function createRunFolder(output: string): string {
  const parent = resolve(output);
  mkdirSync(parent, { recursive: true });
  const time = new Date().toISOString().slice(0, 19).replace("T", "_").replaceAll(":", "-");
  const folder = createUnique(parent, `run.${time}`);
  const latest = join(parent, "last_run");
  // A copy of the output folder, such as a CI server restores, may have made a folder of the link.
  if (lstatSync(latest, { throwIfNoEntry: false })?.isSymbolicLink() === false) {
    console.error(`warning: ${latest} is not a link, so it stays and does not show this run`);
    return folder;
  }
  const link = join(folder, "last_run");
  symlinkSync(basename(folder), link);
  renameSync(link, latest);
  return folder;
}

/** A name that is taken gets `_2`, `_3` and so on. */
export function createUnique(parent: string, name: string): string {
  const stem = join(parent, name.replaceAll("/", "_").slice(0, 200));
  for (let number = 1; ; number++) {
    const path = number === 1 ? stem : `${stem}_${number}`;
    try {
      mkdirSync(path);
      return path;
    } catch (error) {
      if (!(error instanceof Error && "code" in error && error.code === "EEXIST")) throw error;
    }
  }
}
