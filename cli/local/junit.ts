import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { JUNIT_FILE } from "../../core/results/run-result.ts";
import { renderJunit } from "../../runner-image/run/report/junit.ts";
import type { Finished } from "./progress.ts";

/** The runner's own report, unless that is missing or does not know of an earlier attempt. */
export async function junitOf({ name, result, folder, isAmended }: Finished): Promise<string> {
  const own = isAmended ? "" : await readFile(join(folder, JUNIT_FILE), "utf8").catch(() => "");
  return own || renderJunit({ name, startedAt: new Date(), result, outputs: new Map() });
}
