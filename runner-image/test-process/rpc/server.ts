import { createInterface } from "node:readline";
import type { Duplex } from "node:stream";
import { z } from "zod";
import { asError, LabError, Refused, Unsuited, UsageError } from "../../host/errors.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";
import { type Greeting, PROTOCOL_VERSION, type Reply, type Request } from "./protocol.ts";
import { invoke, questionsOf, type RemoteType } from "./remote-type.ts";

const requestSchema: z.ZodType<Request> = z.object({
  id: z.number(),
  target: z.number(),
  method: z.string(),
  args: z.array(z.unknown()),
});

/** Serves one test process. Its requests can do nothing but what the types list. */
export class RpcServer {
  readonly #scope: TestScope;
  readonly #types: RemoteType[];
  readonly #channel: Duplex;
  readonly #objects: { instance: object; type: RemoteType }[] = [];

  constructor(scope: TestScope, types: RemoteType[], channel: Duplex) {
    this.#scope = scope;
    this.#types = types;
    this.#channel = channel;
    createInterface({ input: channel })
      .on("line", (line) => void this.#serve(line))
      .on("error", () => undefined);
  }

  /** With the runner's own objects where a `Greeting` has their handles. */
  greet(greeting: object): void {
    const byType = (names: (type: RemoteType) => string[]): Greeting["methods"] =>
      Object.fromEntries(this.#types.map((type) => [type.name, names(type)]));
    const methods = byType((type) => Object.keys(type.methods));
    this.#send({ version: PROTOCOL_VERSION, ...greeting, methods, questions: byType(questionsOf) });
  }

  async #serve(line: string): Promise<void> {
    const scope = this.#scope;
    const request = this.#parse(line);
    if (!request || scope.signal.aborted) return;
    const { id, target, method, args } = request;
    try {
      const { instance, type } = this.#lookUp(target);
      const values = args.map((value) => this.#decode(value));
      while (values.length > 0 && values.at(-1) === undefined) values.pop();
      const result: unknown = await invoke(type, instance, method, values);
      this.#send({ id, result: result ?? null } satisfies Reply);
    } catch (thrown) {
      const error = asError(thrown);
      // A test gets no chance to catch this, or to pass in spite of it.
      if (error instanceof LabError || (error instanceof Unsuited && !scope.isHeld))
        scope.end(error);
      const status = error instanceof Refused ? error.status : undefined;
      this.#send({
        id,
        error: { type: error.name, message: error.message, status },
      } satisfies Reply);
    }
  }

  #parse(line: string): Request | undefined {
    try {
      return requestSchema.parse(JSON.parse(line));
    } catch {
      this.#scope.end(new UsageError(`The test sent no valid request: ${line.slice(0, 200)}`));
      return undefined;
    }
  }

  #lookUp(reference: unknown): { instance: object; type: RemoteType } {
    const entry = typeof reference === "number" ? this.#objects[reference] : undefined;
    if (!entry) throw new UsageError(`There is no object ${JSON.stringify(reference)}`);
    return entry;
  }

  #decode(value: unknown): unknown {
    if (typeof value !== "object" || value === null) return value ?? undefined;
    if (Array.isArray(value)) return value.map((item) => this.#decode(item));
    if ("$ref" in value) return this.#lookUp(value.$ref).instance;
    const entries = Object.entries(value).filter(([, item]) => item !== null);
    return Object.fromEntries(entries.map(([key, item]) => [key, this.#decode(item)]));
  }

  #encode(instance: unknown): unknown {
    if (typeof instance !== "object" || instance === null) return instance;
    for (const type of this.#types) {
      const fields = type.fieldsOf(instance);
      if (!fields) continue;
      const known = this.#objects.findIndex((entry) => entry.instance === instance);
      const $ref = known >= 0 ? known : this.#objects.push({ instance, type }) - 1;
      return { $ref, type: type.name, fields };
    }
    return instance;
  }

  #send(message: object): void {
    if (this.#scope.signal.aborted || !this.#channel.writable) return;
    this.#channel.write(`${JSON.stringify(message, (_, value) => this.#encode(value))}\n`);
  }
}
