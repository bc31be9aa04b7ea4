// The database with which a daemon of a network's folder begins.
import { copyFileSync, existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { z } from "zod";
import { parseJson } from "../../../core/documents/json.ts";
import type { DaemonFile } from "../../../core/network-folder/network-folder.ts";
import { findOnPath } from "../../host/builds/programs.ts";
import { CheckFailed, LabError } from "../../host/errors.ts";
import { runCommand } from "../../host/process/command.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";

const COMPARING_MS = 600_000;

export function databaseTool(...args: string[]): [string, ...string[]] {
  const python = findOnPath("python3");
  if (!python) throw new LabError("python3 is missing: install the package python3");
  return [python, "-I", "-S", fileURLToPath(new URL("database.py", import.meta.url)), ...args];
}

/** A daemon that starts again keeps what it has. */
export function provideDatabase({ database }: DaemonFile, path: string): void {
  if (database && !existsSync(path)) copyFileSync(database.copy, path);
}

/** Throws if the HLR's database at `path` lacks something that it began with. */
export async function requireAllSubscribers(
  { scratch: cwd, signal }: TestScope,
  { name, database }: DaemonFile,
  path: string,
): Promise<void> {
  if (!database) return;
  const command = databaseTool("losses", database.copy, path);
  const { output } = await runCommand({ command, cwd, signal, timeoutMs: COMPARING_MS });
  const losses = parseJson(z.array(z.string()), output) ?? [`none can be read (${output.trim()})`];
  if (losses.length === 0) return;
  const account = `${name} has opened a copy of ${database.source}. Of its subscribers, ${losses.join(", and ")}`;
  throw new CheckFailed("LostSubscribers", account);
}
