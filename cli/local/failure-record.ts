// `.failed.json` in an output folder: what has failed there last, and on what.
import { closeSync, existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import { parseJson } from "../../core/documents/json.ts";
import { writeWhole } from "../../core/documents/whole-file.ts";
import { UserError } from "../exit.ts";
import { lockFile } from "./file-lock.ts";

const FILE = ".failed.json";
const paths = z.array(z.string()).readonly().optional();

const failuresSchema = z.object({
  id: z
    .string()
    .regex(/^[\w-]*$/)
    .default(""),
  /** When its command ended. */
  at: z.number().default(0),
  /** Patterns for `-t` by request. With none, a request runs whole. */
  tests: z.record(z.string(), z.array(z.string())),
  builds: z.array(z.string()).readonly(),
  lab: z.object({
    conf: z.string().optional(),
    network: z.string().optional(),
    virtual: z.boolean().optional(),
    rehearse: z.boolean().optional(),
    fast: z.boolean().optional(),
  }),
  suitesDir: paths,
  scenariosDir: paths,
  suiteFolders: paths,
  wrappers: z.array(z.object({ daemon: z.string(), command: z.string() })).default([]),
  /** Without their values, which may be secret. */
  variables: z.array(z.object({ daemon: z.string(), name: z.string() })).default([]),
  /** The whole command used its build and its tools, though the failed tests alone may not. */
  hasUsedAll: z.boolean().default(false),
});

/** Commands that ran at the same time each have an entry. Version 1 had only one, and 2 no `network`. */
const fileSchema = z.union([
  z
    .object({ version: z.literal([2, 3]), commands: z.array(failuresSchema) })
    .transform((file) => file.commands),
  failuresSchema.extend({ version: z.literal(1) }).transform((only) => [only]),
]);

export type Failures = z.infer<typeof failuresSchema>;

export function readRecord(output: string): Failures[] {
  const file = join(output, FILE);
  if (!existsSync(file)) throw new UserError(`nothing failed in the last run in ${output}`);
  const commands = parseJson(fileSchema, readFileSync(file, "utf8"));
  if (!commands) throw new UserError(`${file} is damaged, or of a later gsmlab`);
  return commands;
}

/** Puts `added` in the place of the entries that are outdated, and returns those. */
export async function updateRecord(
  output: string,
  isOutdated: (entry: Failures) => boolean,
  added: Failures | undefined,
): Promise<Failures[]> {
  const file = join(output, FILE);
  if (!added && !existsSync(file)) return [];
  const lock = await lockFile(join(output, ".failed.lock"));
  try {
    const before = (existsSync(file) && parseJson(fileSchema, readFileSync(file, "utf8"))) || [];
    const commands = [...before.filter((entry) => !isOutdated(entry)), ...(added ? [added] : [])];
    if (commands.length === 0) rmSync(file, { force: true });
    else await writeWhole(file, JSON.stringify({ version: 3, commands }));
    return before.filter(isOutdated);
  } finally {
    closeSync(lock);
  }
}
