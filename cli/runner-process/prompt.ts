// A test's questions to the person who has started the run.
import { createInterface } from "node:readline";
import { Turns } from "../../core/waiting/turns.ts";
import type { Answer } from "./messages.ts";

const turns = new Turns();
let piped: AsyncIterator<string> | undefined;
let hasAsked = false;

/** Asks on the terminal, or reads the next line of whatever else standard input is. */
export function askUser(question: string): Promise<Answer> {
  hasAsked = true;
  return turns.take(async () => {
    process.stdout.write(`${question.trimEnd()} `);
    // A terminal is let go after each answer, so that a pause can have it.
    const own = process.stdin.isTTY ? createInterface({ input: process.stdin }) : undefined;
    const lines =
      own?.[Symbol.asyncIterator]() ??
      (piped ??= createInterface({ input: process.stdin })[Symbol.asyncIterator]());
    const next =
      process.stdin.readableEnded && own ? undefined : await lines.next().catch(() => undefined);
    own?.close();
    return !next || next.done
      ? { error: `Standard input has no answer to: ${question}` }
      : { text: next.value };
  });
}

/** An open standard input would keep the command from ending. */
export function stopAsking(): void {
  if (hasAsked) process.stdin.destroy();
}
