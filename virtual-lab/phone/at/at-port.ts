// The command line protocol of ITU-T V.250 and TS 27.005, without echo.
import type { Duplex } from "node:stream";

const CTRL_Z = "\x1a";
const ESCAPE = "\x1b";
const MAX_INPUT = 4096;

/** Ends a command with this result code in place of OK. */
export class AtError extends Error {}

type Lines = string | string[] | void;

export interface AtCommand {
  /** The command line after "AT": the exact text, or a pattern whose groups go to `run`. */
  match: string | RegExp;
  /** The command prompts for a PDU, which `run` gets as its first argument. */
  takesPdu?: boolean;
  run(...values: string[]): Lines | Promise<Lines>;
}

/** Commands whose answer never changes. An empty answer is a bare OK. */
export function fixedAnswers(answers: Record<string, string>): AtCommand[] {
  return Object.entries(answers).map(([match, answer]) => ({ match, run: () => answer || [] }));
}

export class AtPort {
  readonly #stream: Duplex;
  readonly #log: (line: string) => void;
  readonly #commands: AtCommand[] = [];
  #input = "";
  #awaitingPdu: AtCommand | undefined;
  #running = false;
  #isHushed = false;
  #held: string[] = [];

  constructor(stream: Duplex, log: (line: string) => void) {
    this.#stream = stream;
    this.#log = log;
    stream.on("data", (chunk: Buffer) => {
      this.#input = (this.#input + chunk.toString("latin1")).slice(-MAX_INPUT);
      void this.#work();
    });
  }

  add(commands: AtCommand[]): void {
    this.#commands.push(...commands);
  }

  /** Sends an unsolicited result code, but never inside the answer to a command. */
  notify(text: string): void {
    if (this.#running || this.#awaitingPdu || this.#isHushed) this.#held.push(text);
    else this.#write([text]);
  }

  /** A command calls this to hold back all notices, and a later one to let them go. */
  hush(on: boolean): void {
    this.#isHushed = on;
  }

  /** Calls `release` when the host has gone. */
  onClose(release: () => void): void {
    this.#stream.once("close", release);
  }

  async #work(): Promise<void> {
    if (this.#running) return;
    this.#running = true;
    for (let line = this.#takeLine(); line !== undefined; line = this.#takeLine()) {
      await this.#execute(line);
    }
    this.#running = false;
    if (!this.#awaitingPdu && !this.#isHushed) this.#write(this.#held.splice(0));
  }

  #takeLine(): string | undefined {
    const ends = (this.#awaitingPdu ? [CTRL_Z, ESCAPE] : ["\r"]).map((end) =>
      this.#input.indexOf(end),
    );
    const end = Math.min(...ends.filter((index) => index >= 0));
    if (end === Infinity || this.#stream.destroyed) return undefined;
    const line = this.#input.slice(0, end + 1);
    this.#input = this.#input.slice(end + 1);
    return line;
  }

  async #execute(line: string): Promise<void> {
    const prompted = this.#awaitingPdu;
    const text = line.slice(0, -1).trim();
    this.#awaitingPdu = undefined;
    if (prompted) return line.endsWith(ESCAPE) ? this.#write(["OK"]) : this.#run(prompted, [text]);
    if (!/^AT/i.test(text)) return;
    for (const command of this.#commands) {
      const values = matchCommand(command, text.slice(2));
      if (!values) continue;
      if (!command.takesPdu) return this.#run(command, values);
      this.#awaitingPdu = command;
      this.#stream.write("\r\n> ");
      return;
    }
    this.#write(["ERROR"]);
  }

  async #run(command: AtCommand, values: string[]): Promise<void> {
    try {
      this.#write([(await command.run(...values)) ?? [], "OK"].flat());
    } catch (error) {
      if (!(error instanceof AtError)) this.#log(`AT ${String(command.match)}: ${String(error)}`);
      this.#write([error instanceof AtError ? error.message : "ERROR"]);
    }
  }

  #write(lines: string[]): void {
    if (lines.length === 0 || !this.#stream.writable) return;
    this.#stream.write(lines.map((line) => `\r\n${line}\r\n`).join(""), "latin1");
  }
}

function matchCommand({ match }: AtCommand, text: string): string[] | undefined {
  if (typeof match === "string") return match === text.toUpperCase() ? [] : undefined;
  return match.exec(text)?.slice(1);
}
