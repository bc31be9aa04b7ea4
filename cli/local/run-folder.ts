// `<output>/run.<time>/<suite:scenarios>/`, with `<output>/last_run` linking to the newest.
import { existsSync, lstatSync, mkdirSync, realpathSync, renameSync, symlinkSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { isInside } from "../../runner-image/host/builds/checksums.ts";
import { UserError } from "../exit.ts";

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

/** A core holds the keys, and the output folder is what gets archived. */
export function coreFolderFor(cores: string, output: string): string {
  const folder = withoutLinks(cores);
  if (!isInside(withoutLinks(output), folder)) return folder;
  throw new UserError(
    `--cores ${cores}: a core holds the keys, so choose a folder outside the output folder ${output}`,
  );
}

/** Also of a path that is yet to be made. */
function withoutLinks(given: string): string {
  const path = resolve(given);
  return existsSync(path) ? realpathSync(path) : join(withoutLinks(dirname(path)), basename(path));
}
