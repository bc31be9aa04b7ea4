import type { Duplex } from "node:stream";
import { Turns } from "../../core/waiting/turns.ts";
import { Refused, UsageError } from "../errors.ts";
import { Connection } from "./connection.ts";

// An IPA frame: 16 bits of length, the protocol, then the extension and the text.
const IPA_HEADER_BYTES = 3;
const OSMO_CTRL = Buffer.of(0xee, 0x00);

/** The control interface of an Osmocom daemon. */
export class CtrlClient {
  readonly #connection: Connection;
  readonly #name: string;
  readonly #turns = new Turns();
  #lastId = 0;

  private constructor(connection: Connection, name: string) {
    this.#connection = connection;
    this.#name = name;
  }

  static async open(name: string, dialling: Promise<Duplex>): Promise<CtrlClient> {
    return new CtrlClient(await Connection.open(`${name}'s CTRL`, dialling), name);
  }

  get(variable: string): Promise<string> {
    return this.#turns.take(() => this.#ask("GET", variable, []));
  }

  set(variable: string, value: string): Promise<string> {
    return this.#turns.take(() => this.#ask("SET", variable, [value]));
  }

  close(): void {
    this.#connection.close();
  }

  async #ask(verb: string, variable: string, values: string[]): Promise<string> {
    if (!/^[!-~]{1,200}$/.test(variable)) {
      throw new UsageError(`Expected the name of a CTRL variable, got ${JSON.stringify(variable)}`);
    }
    const id = String(++this.#lastId);
    const text = Buffer.from([verb, id, variable, ...values].join(" "));
    const length = Buffer.alloc(2);
    length.writeUInt16BE(text.length + 1);
    this.#connection.write(Buffer.concat([length, OSMO_CTRL, text]));
    // Traps arrive in between, with the id 0.
    for (;;) {
      const frame = await this.#connection.read(frameLength);
      const [kind, answerId, ...rest] = frame.toString("utf8", IPA_HEADER_BYTES + 1).split(" ");
      if (answerId !== id && answerId !== "err") continue;
      if (kind === "ERROR") throw new Refused(`${this.#name}, CTRL ${variable}: ${rest.join(" ")}`);
      return rest.slice(1).join(" ");
    }
  }
}

function frameLength(input: Buffer): number {
  if (input.length < IPA_HEADER_BYTES) return 0;
  const length = IPA_HEADER_BYTES + input.readUInt16BE();
  return input.length < length ? 0 : length;
}
