// The lines of earlier prompts. A home that cannot be read or written costs only those.
import { mkdir, readFile } from "node:fs/promises";
import { dirname } from "node:path";
import { writeWhole } from "../../core/documents/whole-file.ts";
import { Turns } from "../../core/waiting/turns.ts";
import { statePath } from "../state-home.ts";
import type { Secrets } from "./secrets.ts";

export const REMEMBERED_LINES = 1000;

const turns = new Turns();

/** Newest first. */
export async function recall(): Promise<string[]> {
  return (await read().catch(() => [])).toReversed();
}

/** All is masked anew, for a line may show that an earlier one held a password. */
export function remember(secrets: Secrets, ...lines: string[]): Promise<void> {
  const write = async (): Promise<void> => {
    await mkdir(dirname(statePath("history")), { recursive: true });
    const all = [...(await read()), ...lines.filter((line) => line.trim() !== "")];
    const text = all.slice(-REMEMBERED_LINES).join("\n");
    await writeWhole(statePath("history"), `${secrets.mask(text)}\n`, 0o600);
  };
  return turns.take(write).catch(() => undefined);
}

async function read(): Promise<string[]> {
  const text = await readFile(statePath("history"), { encoding: "utf8", flag: "a+" });
  return text.split("\n").filter(Boolean);
}
