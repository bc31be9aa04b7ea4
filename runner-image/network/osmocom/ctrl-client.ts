import type { Duplex } from "node:stream";
import { IPA_HEADER_BYTES, ipaFrame, ipaFrameLength } from "../../../gsm/capture/ipa-frame.ts";
import { Turns } from "../../../core/waiting/turns.ts";
import { Refused, UsageError } from "../../host/errors.ts";
import { Connection } from "./connection.ts";

const EXTENDED_STREAM = 0xee;
const CTRL_EXTENSION = Buffer.of(0);

/** The control interface of an Osmocom daemon. It connects when it is asked, also anew. */
export class CtrlClient {
  readonly #name: string;
  readonly #dial: () => Promise<Duplex>;
  readonly #turns = new Turns();
  #connection: Connection | undefined;
  #lastId = 0;

  constructor(name: string, dial: () => Promise<Duplex>) {
    this.#name = name;
    this.#dial = dial;
  }

  get(variable: string): Promise<string> {
    return this.#turns.take(() => this.#ask("GET", variable, []));
  }

  set(variable: string, value: string): Promise<string> {
    return this.#turns.take(() => this.#ask("SET", variable, [value]));
  }

  close(): void {
    this.#connection?.close();
  }

  async #ask(verb: string, variable: string, values: string[]): Promise<string> {
    if (!/^[!-~]{1,200}$/.test(variable)) {
      throw new UsageError(`Expected the name of a CTRL variable, got ${JSON.stringify(variable)}`);
    }
    const id = String(++this.#lastId);
    const text = Buffer.from([verb, id, variable, ...values].join(" "));
    // A question that gets no answer costs the connection.
    if (!this.#connection?.isOpen)
      this.#connection = await Connection.open(`${this.#name}'s CTRL`, this.#dial());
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
