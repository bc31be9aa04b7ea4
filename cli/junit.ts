// `--junit FILE`: one report for a whole command, however that ends.
import { mkdir, stat, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import { inPlainWords } from "../core/documents/system-errors.ts";
import { joinJunit, renderOutline } from "../runner-image/run/report/junit.ts";
import { EXIT, UserError } from "./exit.ts";

/** Takes one JUnit document. */
export type AddJunit = (xml: string) => void;

/** `work` gives the exit status. It gets no `add` if nobody has asked for a report. */
export async function withJunit(
  command: string,
  file: string | undefined,
  work: (add?: AddJunit) => Promise<number>,
): Promise<number> {
  if (file === undefined) return work();
  const startedAt = new Date();
  const parts: string[] = [];
  const broken = (message: string): string =>
    renderOutline({ name: `gsmlab ${command}`, startedAt, outcome: "Errored", message, tests: [] });
  // A killed command must not leave an earlier one's report, and a bad path must not cost a run.
  if (!(await isStream(file))) await save(file, broken("The command was ended before its verdict"));
  const status = await work((xml) => parts.push(xml)).catch(async (error: Error) => {
    await save(file, joinJunit([...parts, broken(inPlainWords(error.message))]));
    throw error;
  });
  if (status === EXIT.interrupted) parts.push(broken("The command was interrupted"));
  await save(file, joinJunit(parts));
  return status;
}

/** Such as `/dev/stdout`, which cannot be written over. */
async function isStream(file: string): Promise<boolean> {
  const stats = await stat(file).catch(() => undefined);
  return stats !== undefined && !stats.isFile() && !stats.isDirectory();
}

async function save(file: string, xml: string): Promise<void> {
  try {
    await mkdir(dirname(file), { recursive: true });
    await writeFile(file, xml);
  } catch (error) {
    const reason = error instanceof Error ? inPlainWords(error.message) : String(error);
    throw new UserError(`--junit ${file}: expected a file that can be written: ${reason}`);
  }
}
