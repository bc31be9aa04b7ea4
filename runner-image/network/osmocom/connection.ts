import type { Duplex } from "node:stream";
import { Timeout } from "../../../core/waiting/deadline.ts";
import { Pulse, pulsesUntil } from "../../../core/waiting/pulse.ts";

export const ANSWER_MS = 15_000;

export class ConnectionLost extends Error {}

/** A TCP connection on which one side asks and the other answers. */
export class Connection {
  readonly #socket: Duplex;
  readonly #name: string;
  readonly #activity = new Pulse();
  #input: Buffer = Buffer.alloc(0);

  private constructor(socket: Duplex, name: string) {
    this.#socket = socket;
    this.#name = name;
    socket.on("data", (chunk: Buffer) => {
      this.#input = Buffer.concat([this.#input, chunk]);
      this.#activity.fire();
    });
    socket.on("error", () => socket.destroy()).on("close", () => this.#activity.fire());
    socket.resume();
  }

  static async open(name: string, dialling: Promise<Duplex>): Promise<Connection> {
    const socket = await dialling.catch((error: unknown) => {
      throw new ConnectionLost(`${name}: ${String(error)}`);
    });
    return new Connection(socket, name);
  }

  get isOpen(): boolean {
    return !this.#socket.destroyed;
  }

  write(data: string | Buffer): void {
    this.#socket.write(data);
  }

  /** `measure` gives the length of the first whole message in the input, or 0 if there is none. */
  async read(measure: (input: Buffer) => number): Promise<Buffer> {
    const done = (): boolean => measure(this.#input) > 0 || this.#socket.destroyed;
    if (!(await pulsesUntil(this.#activity, done, ANSWER_MS))) {
      // A late answer would be taken for that of the next question.
      this.close();
      throw new Timeout(`${this.#name} did not answer within ${ANSWER_MS / 1000} s`);
    }
    const message = this.#input.subarray(0, measure(this.#input));
    if (message.length === 0) throw new ConnectionLost(`${this.#name} closed the connection`);
    this.#input = this.#input.subarray(message.length);
    return message;
  }

  close(): void {
    this.#socket.destroy();
  }
}
