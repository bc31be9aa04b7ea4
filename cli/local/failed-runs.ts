// `gsmlab run --failed`. The output folder remembers what has failed last, and on what.
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { z } from "zod";
import { parseJson } from "../../core/api/object.ts";
import { UserError } from "../exit.ts";
import type { Finished } from "./progress.ts";

const FILE = ".failed.json";
const paths = z.array(z.string()).readonly().optional();

const failuresSchema = z.object({
  version: z.literal(1),
  /** Patterns for `-t` by request. With none, a request runs whole. */
  tests: z.record(z.string(), z.array(z.string())),
  builds: z.array(z.string()).readonly(),
  lab: z.object({
    conf: z.string().optional(),
    virtual: z.boolean().optional(),
    rehearse: z.boolean().optional(),
  }),
  suitesDir: paths,
  scenariosDir: paths,
  suiteFolders: paths,
});

type Failures = z.infer<typeof failuresSchema>;
export type Origin = Pick<Failures, "builds" | "suitesDir" | "scenariosDir" | "suiteFolders"> &
  Failures["lab"];

export function rememberFailures(
  output: string,
  finished: readonly Finished[],
  { builds, conf, virtual, rehearse, suitesDir, scenariosDir, suiteFolders }: Origin,
): void {
  const bad = finished.filter(({ result }) => result.outcome !== "Passed");
  if (bad.length === 0) return rmSync(join(output, FILE), { force: true });
  const tests = bad.map(({ name, result }) => {
    const failed = result.tests.filter(({ failure }) => failure);
    return [name, failed.map((test) => `=${test.name}`)];
  });
  const whole = (list: readonly string[] = []): string[] => list.map((path) => resolve(path));
  const failures: Failures = {
    version: 1,
    tests: Object.fromEntries(tests),
    builds: whole(builds),
    lab: { conf: conf && resolve(conf), virtual, rehearse },
    suitesDir: whole(suitesDir),
    scenariosDir: whole(scenariosDir),
    suiteFolders: whole(suiteFolders),
  };
  writeFileSync(join(output, FILE), JSON.stringify(failures));
}

export function recallFailures(output: string): Failures {
  const file = join(output, FILE);
  if (!existsSync(file)) throw new UserError(`nothing failed in the last run in ${output}`);
  const failures = parseJson(failuresSchema, readFileSync(file, "utf8"));
  if (!failures) throw new UserError(`${file} is damaged, or of a later gsmlab`);
  return failures;
}
