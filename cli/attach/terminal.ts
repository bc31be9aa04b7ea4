// The prompt's lines: typed, with completion and history, or piped.
import { setMaxListeners } from "node:events";
import { clearLine, createInterface, cursorTo, type Interface } from "node:readline";
import { callbackify } from "node:util";
import { UserError } from "../exit.ts";
import { REMEMBERED_LINES } from "./history.ts";

type Completer = (line: string) => Promise<[string[], string]>;

export class Terminal {
  readonly isTyped = process.stdin.isTTY;
  /** Aborts at Ctrl-C, and is then replaced. */
  #interruption = new AbortController();
  readonly #complete: Completer;
  #history: string[];
  #reader!: Interface;
  #lines!: AsyncIterator<string>;
  #isAsking = false;
  #isClosed = false;

  /** `history` has the newest first. */
  constructor(complete: Completer, history: string[]) {
    this.#complete = complete;
    this.#history = history;
    this.#open();
  }

  get interruption(): AbortSignal {
    setMaxListeners(0, this.#interruption.signal);
    return this.#interruption.signal;
  }

  /** Undefined at the end of the input, and empty after Ctrl-C. */
  async read(prompt: string): Promise<string | undefined> {
    this.#isAsking = true;
    this.#reader.setPrompt(prompt);
    if (this.isTyped && !this.#isClosed) this.#reader.prompt(true);
    const { done, value } = await this.#lines.next().catch(() => ({ done: true, value: "" }));
    this.#isAsking = false;
    if (done && this.isTyped) console.log();
    return done ? undefined : value;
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
      history: this.#history,
      historySize: REMEMBERED_LINES,
      completer: callbackify(async (line: string) => this.#complete(line)),
    });
    reader.on("history", (lines) => (this.#history = lines));
    reader.on("close", () => (this.#isClosed = true));
    reader.on("SIGINT", () => {
      this.#interruption.abort(new UserError("Interrupted. The runner may still be at it."));
      this.#interruption = new AbortController();
      if (!this.#isAsking) return;
      reader.write(null, { ctrl: true, name: "e" });
      reader.write(null, { ctrl: true, name: "u" });
      this.announce("To leave, press Ctrl-D.");
      reader.write("\n");
    });
    [this.#reader, this.#lines, this.#isClosed] = [reader, reader[Symbol.asyncIterator](), false];
  }
}
