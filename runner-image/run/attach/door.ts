// The socket through which a person reaches the run. Only the runner's own user can open it.
import { once } from "node:events";
import { chmodSync } from "node:fs";
import { createServer, type Server, type Socket } from "node:net";
import { type Answer, ATTACH_VERSION, wishSchema } from "../../../core/cluster/attach.ts";
import { takeLine } from "../../../core/waiting/take-line.ts";
import { parseJson } from "../../../core/documents/json.ts";
import { asError, UsageError } from "../../host/errors.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";
import type { Hold } from "./hold.ts";
import { openStream } from "./streams.ts";

export class Door {
  hold: Hold | undefined;
  readonly #name: string;
  readonly #server: Server;
  readonly #visitors = new Set<Socket>();
  #test: TestScope | undefined;

  private constructor(name: string) {
    this.#name = name;
    this.#server = createServer({ allowHalfOpen: true }, (client) => void this.#serve(client));
  }

  static async open(path: string, runName: string): Promise<Door> {
    const door = new Door(runName);
    await once(door.#server.listen(path), "listening");
    chmodSync(path, 0o600);
    return door;
  }

  /** Visitors are those of one test, and go when that has been taken down. */
  lead(test: TestScope): void {
    this.#test = test;
    test.teardown.add("the visitors", () => {
      this.#test = this.hold = undefined;
      for (const visitor of this.#visitors) visitor.destroySoon();
    });
  }

  close(): void {
    this.#server.close();
  }

  async #serve(client: Socket): Promise<void> {
    this.#visitors.add(client);
    client.on("error", () => client.destroy()).on("close", () => this.#visitors.delete(client));
    const say = (answer: Answer): unknown => client.write(`${JSON.stringify(answer)}\n`);
    const proceed = await this.#grant(await takeLine(client)).catch(asError);
    if (proceed instanceof Error) {
      say({ error: proceed.message });
      return client.destroySoon();
    }
    say({ version: ATTACH_VERSION, run: this.#name, isHeld: this.hold !== undefined });
    await Promise.resolve(proceed(client)).catch(() => client.destroy());
  }

  async #grant(line: string | undefined): Promise<(client: Socket) => unknown> {
    const wish = parseJson(wishSchema, line);
    const { hold } = this;
    if (!wish) throw new UsageError("This runner does not know that request");
    if (wish.want === "status") return (client) => client.destroySoon();
    if (wish.want !== "prompt" && wish.want !== "end") {
      if (!this.#test) throw new UsageError(`${this.#name} is between two tests`);
      return openStream(this.#test, wish);
    }
    if (!hold) throw new UsageError(`${this.#name} is not held: a test has its network`);
    if (wish.want === "prompt") return (client) => hold.servePrompt(client);
    return (client) => (client.destroySoon(), hold.end());
  }
}
