import { once } from "node:events";
import { Socket } from "node:net";
import { createInterface } from "node:readline";
import { CHANNEL_DESCRIPTOR, type Greeting, type Handle, type Reply } from "../rpc/protocol.ts";

/** The test's end of the protocol. It turns handles into objects whose methods call the runner. */
export class RunnerClient {
  readonly #socket = new Socket({ fd: CHANNEL_DESCRIPTOR });
  readonly #lines = createInterface({ input: this.#socket });
  readonly #pending = new Map<number, { method: string; settle: (reply: Reply) => void }>();
  readonly #objects = new Map<number, object>();
  #methods: Greeting["methods"] = {};
  #lastId = 0;

  /** Resolves with the greeting, in which each handle has become an object. */
  async connect<T>(): Promise<T> {
    const [line]: string[] = await once(this.#lines, "line");
    const { methods }: Greeting = JSON.parse(line ?? "");
    this.#methods = methods;
    this.#lines.on("line", (text) => {
      const reply = this.#parse<Reply>(text);
      this.#pending.get(reply.id)?.settle(reply);
      this.#pending.delete(reply.id);
    });
    return this.#parse(line ?? "");
  }

  /** Rejects the calls that are still under way. The loser of a race has a handler for that. */
  abandonCalls(): void {
    for (const [id, { method, settle }] of this.#pending) {
      const message = `The test ended before its call of ${method} had. Is an await missing?`;
      settle({ id, error: { type: "NotAwaited", message } });
    }
  }

  #parse<T>(line: string): T {
    return JSON.parse(line, (_, value: unknown) =>
      isHandle(value) ? this.#objectFor(value) : value,
    );
  }

  #objectFor({ $ref, type, fields }: Handle): object {
    const known = this.#objects.get($ref);
    if (known) return known;
    const object = { ...fields };
    for (const method of this.#methods[type] ?? []) {
      Object.defineProperty(object, method, {
        value: (...args: unknown[]) => this.#call($ref, method, args),
      });
    }
    Object.defineProperty(object, "toJSON", { value: () => ({ $ref }) });
    this.#objects.set($ref, object);
    return object;
  }

  async #call(target: number, method: string, given: unknown[]): Promise<unknown> {
    // Made now, so that its stack shows the line of the test that called.
    const error = new Error();
    const args = given.some((value) => value instanceof Promise) ? await Promise.all(given) : given;
    const id = ++this.#lastId;
    this.#socket.write(`${JSON.stringify({ id, target, method, args })}\n`);
    const reply = await new Promise<Reply>((settle) => this.#pending.set(id, { method, settle }));
    if ("result" in reply) return reply.result ?? undefined;
    const { type: name, message, status } = reply.error;
    const frames = (error.stack ?? "").split("\n").slice(1);
    throw Object.assign(error, {
      name,
      message,
      status,
      stack: [`${name}: ${message}`, ...frames].join("\n"),
    });
  }
}

function isHandle(value: unknown): value is Handle {
  return typeof value === "object" && value !== null && "$ref" in value;
}
