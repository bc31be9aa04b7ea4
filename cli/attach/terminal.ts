// The prompt's lines: typed, with completion and history, or piped.
import { appendFileSync, existsSync, mkdirSync, readFileSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { clearLine, createInterface, cursorTo, type Interface } from "node:readline";
import { callbackify } from "node:util";

const REMEMBERED_LINES = 1000;
const HISTORY = join(
  process.env.XDG_STATE_HOME || join(homedir(), ".local/state"),
  "gsmlab/history",
);

export class Terminal {
  readonly isTyped = process.stdin.isTTY;
  /** Aborts at Ctrl-C, and is then replaced. */
  #interruption = new AbortController();
  readonly #complete: (line: string) => Promise<[string[], string]>;
  #reader!: Interface;
  #lines!: AsyncIterator<string>;
  #isAsking = false;
  #isClosed = false;

  constructor(complete: (line: string) => Promise<[string[], string]>) {
    this.#complete = complete;
    this.#open();
  }

  get interruption(): AbortSignal {
    return this.#interruption.signal;
  }

  /** Undefined at the end of the input. A piped line is shown, so that its answer makes sense. */
  async read(prompt: string): Promise<string | undefined> {
    this.#isAsking = true;
    this.#reader.setPrompt(prompt);
    if (this.isTyped && !this.#isClosed) this.#reader.prompt(true);
    const { done, value } = await this.#lines.next().catch(() => ({ done: true, value: "" }));
    this.#isAsking = false;
    if (done && this.isTyped) console.log();
    if (done) return undefined;
    if (this.isTyped) remember(value);
    else console.log(prompt + value);
    return value;
  }

  /** Prints above a line that is being typed. */
  announce(text: string): void {
    const isTyping = this.isTyped && this.#isAsking && !this.#isClosed;
    if (isTyping && clearLine(process.stdout, 0)) cursorTo(process.stdout, 0);
    console.log(text);
    if (isTyping) this.#reader.prompt(true);
  }

  /** Lets another have the keyboard for a while. */
  async lend(work: () => Promise<void>): Promise<void> {
    this.#reader.close();
    await work().finally(() => this.#open());
  }

  close(): void {
    this.#reader.close();
  }

  #open(): void {
    const reader = createInterface({
      input: process.stdin,
      ...(this.isTyped && { output: process.stdout, terminal: true }),
      history: recall(),
      historySize: REMEMBERED_LINES,
      completer: callbackify(async (line: string) => this.#complete(line)),
    });
    reader.on("close", () => (this.#isClosed = true));
    reader.on("SIGINT", () => {
      this.#interruption.abort(new Error("Interrupted. The runner may still be at it."));
      this.#interruption = new AbortController();
      if (!this.#isAsking) return;
      reader.write(null, { ctrl: true, name: "e" });
      reader.write(null, { ctrl: true, name: "u" });
      this.announce("To leave, press Ctrl-D.");
    });
    [this.#reader, this.#lines, this.#isClosed] = [reader, reader[Symbol.asyncIterator](), false];
  }
}

/** Newest first. */
function recall(): string[] {
  const text = existsSync(HISTORY) ? readFileSync(HISTORY, "utf8") : "";
  return text.split("\n").filter(Boolean).slice(-REMEMBERED_LINES).toReversed();
}

function remember(line: string): void {
  try {
    mkdirSync(dirname(HISTORY), { recursive: true });
    // A line may set a key.
    if (line.trim() !== "") appendFileSync(HISTORY, `${line}\n`, { mode: 0o600 });
  } catch {
    // A home that cannot be written only costs the history.
  }
}
