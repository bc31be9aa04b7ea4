import { once } from "node:events";
import { Socket } from "node:net";
import { createInterface, type Interface } from "node:readline";
import type { Duplex } from "node:stream";
import type { Notice } from "../../../core/cluster/attach.ts";
import { CHANNEL_DESCRIPTOR, type Greeting, type Handle, type Reply } from "../rpc/protocol.ts";
import { Answer, retitle } from "./answer.ts";
import { waitUntil } from "./wait-until.ts";

interface Call {
  target: number;
  type: string;
  method: string;
}

/** The test's end of the protocol. It turns handles into objects whose methods call the runner. */
export class RunnerClient {
  /** Only a prompt gets these. */
  onNotice: ((text: string) => void) | undefined;
  readonly #send: (line: string) => unknown;
  readonly #lines: Interface;
  readonly #pending = new Map<number, { method: string; settle: (reply: Reply) => void }>();
  readonly #objects = new Map<number, object>();
  #asked: { method: string; answer: Answer<unknown>; site: Error }[] = [];
  #methods: Greeting["methods"] = {};
  #questions: Greeting["questions"] = {};
  #isOver = false;
  #lastId = 0;

  constructor(
    socket: Duplex = new Socket({ fd: CHANNEL_DESCRIPTOR }),
    send = (line: string): unknown => socket.write(line),
  ) {
    this.#send = send;
    this.#lines = createInterface({ input: socket }).on("error", () => undefined);
  }

  /** Resolves with the greeting, in which each handle has become an object. */
  async connect<T>(): Promise<T> {
    const [line]: string[] = await once(this.#lines, "line");
    const { methods, questions }: Greeting = JSON.parse(line ?? "");
    [this.#methods, this.#questions] = [methods, questions];
    this.#lines.on("line", (text) => {
      const reply = this.#parse<Reply | Notice>(text);
      if ("notice" in reply) return this.onNotice?.(reply.notice);
      this.#pending.get(reply.id)?.settle(reply);
      this.#pending.delete(reply.id);
    });
    return this.#parse(line ?? "");
  }

  /** Rejects the calls that are under way, and later ones. The loser of a race has a handler. */
  abandonCalls(): void {
    this.#isOver = true;
    for (const [id, { method, settle }] of this.#pending) settle(abandoned(id, method));
  }

  /** Returns what rejects the calls from now on that are still under way, with an error of that name. */
  cancellerOfLaterCalls(): (name: string) => void {
    const earlier = this.#lastId;
    return (name) => {
      this.#asked = [];
      for (const [id, { method, settle }] of this.#pending) {
        if (id <= earlier) continue;
        this.#pending.delete(id);
        settle({ id, error: { type: name, message: `The call of ${method} was given up` } });
      }
    };
  }

  /** Throws if the test has asked a question and never looked at the answer. */
  requireAnswersRead(): void {
    const unread = this.#asked.find(({ answer }) => !answer.isRead);
    if (!unread) return;
    const message = `The test never read the answer of ${unread.method}. Is an await missing?`;
    throw retitle(unread.site, "NotAwaited", message);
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
        value: (...args: unknown[]) => this.#invoke({ target: $ref, type, method }, args),
      });
    }
    if (type === "Lab") {
      Object.defineProperty(object, "waitUntil", {
        value: (...args: unknown[]) => this.#waitUntil(args),
      });
    }
    Object.defineProperty(object, "toJSON", { value: () => ({ $ref }) });
    this.#objects.set($ref, object);
    return object;
  }

  /** It counts as a call that is under way, and so is given up as those are. */
  #waitUntil(args: unknown[]): Promise<unknown> {
    const [id, method, site, giveUp] = [
      ++this.#lastId,
      "waitUntil",
      new Error(),
      new AbortController(),
    ];
    const settle = (reply: Reply): void => {
      if ("error" in reply) giveUp.abort(retitle(site, reply.error.type, reply.error.message));
    };
    this.#pending.set(id, { method, settle });
    if (this.#isOver) settle(abandoned(id, method));
    return waitUntil(args, site, giveUp.signal).finally(() => this.#pending.delete(id));
  }

  #invoke(call: Call, args: unknown[]): Promise<unknown> {
    // Made now, so that its stack shows the line of the test that called.
    const site = new Error();
    const work = this.#call(call, args, site);
    if (!this.#questions[call.type]?.includes(call.method)) return work;
    const answer = new Answer((resolve) => resolve(work));
    this.#asked = [...this.#asked.filter((each) => !each.answer.isRead), { ...call, answer, site }];
    return answer;
  }

  async #call({ target, type, method }: Call, given: unknown[], site: Error): Promise<unknown> {
    const args = given.some((value) => value instanceof Promise) ? await Promise.all(given) : given;
    const id = ++this.#lastId;
    const line = JSON.stringify({ id, target, method, args }, (_, value: unknown) => {
      const problem = whyNotSendable(value);
      if (problem) throw retitle(site, "UsageError", `${type}.${method} was given ${problem}`);
      return value;
    });
    const reply = await new Promise<Reply>((settle) => {
      if (this.#isOver && type !== "Report") return settle(abandoned(id, method));
      this.#pending.set(id, { method, settle });
      this.#send(`${line}\n`);
    });
    if ("result" in reply) return reply.result ?? undefined;
    const { type: name, message, status } = reply.error;
    throw Object.assign(retitle(site, name, message), { status });
  }
}

function abandoned(id: number, method: string): Reply {
  const message = `The test ended before its call of ${method} had. Is an await missing?`;
  return { id, error: { type: "NotAwaited", message } };
}

/** JSON would turn these into something else without a word. */
function whyNotSendable(value: unknown): string | undefined {
  if (typeof value === "number" && !Number.isFinite(value)) return `${value}, not a finite number`;
  if (value instanceof Promise) return "a promise inside an argument. Is an await missing?";
  if (value instanceof RegExp) return `${value}: give a pattern as a string`;
  return typeof value === "function" ? "a function. Is its call missing?" : undefined;
}

function isHandle(value: unknown): value is Handle {
  return typeof value === "object" && value !== null && "$ref" in value;
}
