import type { Duplex } from "node:stream";
import { Turns } from "../../../core/waiting/turns.ts";
import { Refused, UsageError } from "../../host/errors.ts";
import { Connection } from "./connection.ts";

const PROMPT = /[^ -~][\w-]+(\([\w-]+\))?[>#] $/;
const LOGIN_OR_PROMPT = new RegExp(`Password: $|${PROMPT.source}`);
const PROMPT_WINDOW = 100;
const NOT_UNDERSTOOD = /^% (Unknown command|Ambiguous command|Command incomplete)/;

/** The telnet console of an Osmocom daemon. */
export class VtyClient {
  readonly #connection: Connection;
  readonly #name: string;
  readonly #turns = new Turns();
  #inConfigNode = false;

  private constructor(connection: Connection, name: string) {
    this.#connection = connection;
    this.#name = name;
  }

  /** A daemon shows its prompt only from its main loop, so this also proves that it is up. */
  static async open(name: string, dialling: Promise<Duplex>, password = ""): Promise<VtyClient> {
    const client = new VtyClient(await Connection.open(`${name}'s VTY`, dialling), name);
    const greeting = await client.#readToPrompt(password ? LOGIN_OR_PROMPT : PROMPT);
    if (!PROMPT.test(greeting)) await client.#command(password);
    await client.#command("enable");
    return client;
  }

  /** Runs the commands with no others between them, from the enable node unless `resume`. */
  run(commands: string[], { resume = false } = {}): Promise<string[]> {
    return this.#turns.take(async () => {
      if (this.#inConfigNode && !resume) await this.#command("end");
      const output = [];
      let isFirst = true;
      // The session is enabled already, and the enable node does not know that command.
      for (const command of commands.filter((each) => !/^\s*en(a|ab|abl|able)?\s*$/.test(each))) {
        output.push(
          ...(await (isFirst ? this.#commandInAnyNode(command) : this.#command(command))),
        );
        isFirst = false;
      }
      return output;
    });
  }

  close(): void {
    this.#connection.close();
  }

  /** A test may have left a config node open, and go on with a command of the enable node. */
  #commandInAnyNode(command: string): Promise<string[]> {
    return this.#command(command).catch(async (error: unknown) => {
      if (!(error instanceof Refused && this.#inConfigNode)) throw error;
      await this.#command("end");
      return this.#command(command);
    });
  }

  async #command(command: string): Promise<string[]> {
    // The console acts on "?" at once, as it does on control characters.
    const [refused] = /[^ ->@-~]/u.exec(command) ?? [];
    if (refused !== undefined)
      throw new UsageError(`The VTY command ${JSON.stringify(command)} ${whyRefused(refused)}`);
    this.#connection.write(`${command}\r`);
    const output = (await this.#readToPrompt()).split(/\r?\n/).slice(1, -1);
    const complaint = output.find((line) => NOT_UNDERSTOOD.test(line));
    if (complaint) throw new Refused(`${this.#name} answered "${command}" with "${complaint}"`);
    return output;
  }

  async #readToPrompt(prompt = PROMPT): Promise<string> {
    const tail = (input: Buffer): string => input.subarray(-PROMPT_WINDOW).toString("latin1");
    const answer = await this.#connection.read((input) =>
      prompt.test(tail(input)) ? input.length : 0,
    );
    this.#inConfigNode = PROMPT.exec(tail(answer))?.[1] !== undefined;
    return answer.toString();
  }
}

function whyRefused(character: string): string {
  if (/[\r\n]/.test(character)) return "has a line break: give each line as a command of its own";
  if (character === "?")
    return 'has a "?", at which a VTY shows its help and does not run it: "list" names the commands';
  const code = character.codePointAt(0)?.toString(16).toUpperCase().padStart(4, "0");
  return `has the character ${JSON.stringify(character)} (U+${code}), and a VTY takes only printable ASCII`;
}
