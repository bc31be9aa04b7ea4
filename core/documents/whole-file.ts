import { rename, rm, writeFile } from "node:fs/promises";
import { basename, dirname, join } from "node:path";

/** The file is written whole or not at all, even on a full disk. The error names it. */
export async function writeWhole(
  path: string,
  content: string | Iterable<string>,
  mode?: number,
): Promise<void> {
  const unfinished = join(dirname(path), `.${basename(path)}.${process.pid}`);
  try {
    await writeFile(unfinished, content, { mode });
    await rename(unfinished, path);
  } catch (error) {
    await rm(unfinished, { force: true }).catch(() => undefined);
    if (error instanceof Error)
      error.message = error.message.replace(/, \w+.*$/s, () => `, write '${path}'`);
    throw error;
  }
}
