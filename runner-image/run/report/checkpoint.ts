// What a run has achieved so far, kept on disk in case the runner dies.
import { readFile, rename, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { z } from "zod";
import { CHECKPOINT_FILE, runResultSchema } from "../../../core/results/run-result.ts";

const checkpointSchema = runResultSchema
  .pick({ version: true, tests: true, notes: true, programs: true, trial: true, fastClock: true })
  .extend({
    /** What tests have set as their output, by test name. */
    outputs: z.record(z.string(), z.string()),
    /** The test that has begun since. */
    running: z.string().optional(),
  });

export type Checkpoint = z.infer<typeof checkpointSchema>;

/** A full disk shows elsewhere, and must not end the run here. */
export async function saveCheckpoint(folder: string, checkpoint: Checkpoint): Promise<void> {
  const unfinished = join(folder, `.${CHECKPOINT_FILE}`);
  await writeFile(unfinished, JSON.stringify(checkpoint))
    .then(() => rename(unfinished, join(folder, CHECKPOINT_FILE)))
    .catch(() => rm(unfinished, { force: true }));
}

export function loadCheckpoint(folder: string): Promise<Checkpoint | undefined> {
  return readFile(join(folder, CHECKPOINT_FILE), "utf8")
    .then((text) => checkpointSchema.parse(JSON.parse(text)))
    .catch(() => undefined);
}
