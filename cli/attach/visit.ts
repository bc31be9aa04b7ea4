// A prompt's stay on a held network. It outlasts the process that runs the JavaScript.
import type { Duplex } from "node:stream";
import { UserError } from "../exit.ts";
import { enter, type Entrance } from "./entrance.ts";
import { Interpreter, type Listener } from "./javascript/interpreter.ts";
import type { Greeted, Order, Outcome } from "./javascript/messages.ts";

/** Somebody else has ended the hold, or the run is over. */
export class NoHold extends UserError {}

export class Visit {
  /** The runner has closed the connection. */
  isLost = false;
  readonly #entrance: Entrance;
  readonly #listener: Listener & { onLost(): void };
  #present: { stream: Duplex; interpreter: Interpreter } | undefined;

  constructor(entrance: Entrance, listener: Listener & { onLost(): void }) {
    this.#entrance = entrance;
    this.#listener = listener;
  }

  async enter(): Promise<Greeted> {
    const { stream } = await enter(this.#entrance, { want: "prompt" }).catch((error: Error) => {
      throw new NoHold(error.message);
    });
    const interpreter = new Interpreter(stream, this.#listener);
    this.#present = { stream, interpreter };
    stream.on("close", () => {
      if (this.#present?.stream !== stream) return;
      this.isLost = true;
      this.#listener.onLost();
    });
    const greeting = await interpreter.greeting;
    if (greeting) return greeting;
    this.leave();
    if (this.isLost) throw new NoHold("cannot attach: the run has ended");
    throw new UserError(`its JavaScript did not start (${interpreter.ending})`);
  }

  /** Throws if it is interrupted, or if the JavaScript has lost its process. */
  async ask(order: Order, signal?: AbortSignal): Promise<Outcome> {
    const interpreter = this.#present?.interpreter;
    const outcome = await interpreter?.ask(order, signal).catch((error: unknown) => {
      if (interpreter.ending === undefined) throw error;
    });
    if (outcome) return outcome;
    if (this.isLost || !interpreter) throw new UserError("The network is gone");
    this.leave();
    await this.enter();
    throw new UserError(
      `The JavaScript has ended (${interpreter.ending}) and begun anew, without your variables.`,
    );
  }

  leave(): void {
    const { stream, interpreter } = this.#present ?? {};
    this.#present = undefined;
    interpreter?.close();
    stream?.destroy();
  }
}

export async function endHold(entrance: Entrance): Promise<void> {
  (await enter(entrance, { want: "end" })).stream.destroy();
}

export async function extendHold(entrance: Entrance, time: string): Promise<string> {
  if (!entrance.extend) throw new UserError("A local network lasts as long as its prompt");
  return entrance.extend(time);
}
