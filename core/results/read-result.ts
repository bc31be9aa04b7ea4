import { readFile, stat } from "node:fs/promises";
import { join } from "node:path";
import { RESULT_FILE, runResultSchema, type RunResult } from "./run-result.ts";

const MAX_RESULT_BYTES = 8 * 1024 * 1024;

/** A run folder's result. Undefined if it has none that can be read, for tests can write there too. */
export async function readResult(folder: string): Promise<RunResult | undefined> {
  const path = join(folder, RESULT_FILE);
  try {
    if ((await stat(path)).size > MAX_RESULT_BYTES) return undefined;
    return runResultSchema.parse(JSON.parse(await readFile(path, "utf8")));
  } catch {
    return undefined;
  }
}
