import { createInterface } from "node:readline";
import type { Answer } from "./messages.ts";

let lines: AsyncIterator<string> | undefined;

/** Asks on the terminal, or reads the next line of whatever else standard input is. */
export async function askUser(question: string): Promise<Answer> {
  process.stdout.write(`${question.trimEnd()} `);
  lines ??= createInterface({ input: process.stdin })[Symbol.asyncIterator]();
  const next = await lines.next().catch(() => undefined);
  return !next || next.done
    ? { error: `Standard input has no answer to: ${question}` }
    : { text: next.value };
}

/** An open standard input would keep the command from ending. */
export function stopAsking(): void {
  if (lines) process.stdin.destroy();
}
