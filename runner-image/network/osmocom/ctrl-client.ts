import type { Duplex } from "node:stream";
import { IPA_HEADER_BYTES, ipaFrame, ipaFrameLength } from "../../../gsm/capture/ipa-frame.ts";
import { Turns } from "../../../core/waiting/turns.ts";
import { Refused, UsageError } from "../../host/errors.ts";
import { Connection } from "./connection.ts";

const EXTENDED_STREAM = 0xee;
const CTRL_EXTENSION = Buffer.of(0);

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
    this.#connection.write(ipaFrame(EXTENDED_STREAM, Buffer.concat([CTRL_EXTENSION, text])));
    // Traps arrive in between, with the id 0.
    for (;;) {
      const frame = await this.#connection.read(ipaFrameLength);
      const [kind, answerId, ...rest] = frame.toString("utf8", IPA_HEADER_BYTES + 1).split(" ");
      if (answerId !== id && answerId !== "err") continue;
      if (kind === "ERROR") throw new Refused(`${this.#name}, CTRL ${variable}: ${rest.join(" ")}`);
      return rest.slice(1).join(" ");
    }
  }
}
