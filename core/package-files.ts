import { dirname, extname, join } from "node:path";
import { fileURLToPath } from "node:url";

const here = fileURLToPath(import.meta.url);
const extension = extname(here);
const root = join(dirname(here), extension === ".ts" ? ".." : "../..");

/** A path inside the package, such as `templates`, from source and from `dist/` alike. */
export function packagePath(...parts: string[]): string {
  return join(root, ...parts);
}

/** A folder of the code that is running, such as `cli`. */
export function codePath(folder: string): string {
  return join(dirname(here), "..", folder);
}

/** The path of a module to spawn, given without its extension and relative to `importer`. */
export function modulePath(importer: string, relative: string): string {
  return fileURLToPath(new URL(relative + extension, importer));
}
