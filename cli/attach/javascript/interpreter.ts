// The prompt's end of the process that runs its JavaScript.
import { type ChildProcess, fork } from "node:child_process";
import { createInterface } from "node:readline";
import { Duplex } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { modulePath } from "../../../core/package-files.ts";
import { CHANNEL_DESCRIPTOR } from "../../../runner-image/test-process/rpc/protocol.ts";
import {
  type Greeted,
  type Order,
  type Outcome,
  type Said,
  WATCHDOG_DESCRIPTOR,
} from "./messages.ts";

/** What does not yield is stopped by force, and after all these waits killed. */
const PATIENCE = { waitMs: 300, waits: 16 };

export interface Listener {
  onNotice(text: string): void;
  onComplaint(text: string): void;
  /** Each line that goes to the runner. */
  onCall(line: string): void;
}

export class Interpreter {
  /** Undefined if the run or the process ends first. */
  readonly greeting: Promise<Greeted | undefined>;
  /** How its process has ended, if it has. */
  ending: string | undefined;
  readonly #child: ChildProcess;
  readonly #ended: Promise<undefined>;
  readonly #waiting = new Map<number, (outcome: Outcome) => void>();
  #lastId = 0;

  constructor(runner: Duplex, listener: Listener) {
    const child = fork(modulePath(import.meta.url, "./main"), {
      stdio: ["ignore", "inherit", "inherit", "pipe", "pipe", "ipc"],
      // In a group of its own, with the programs that it starts.
      detached: true,
    });
    this.#child = child;
    this.#ended = new Promise((resolve) => {
      const end = (ending: string): void => ((this.ending ??= ending), resolve(undefined));
      child.on("exit", (status, signal) => end(signal ?? `status ${status}`));
      child.on("error", ({ message }) => end(message));
    });
    const channel = this.#pipe(CHANNEL_DESCRIPTOR);
    runner.pipe(channel).pipe(runner, { end: false });
    runner.on("close", () => this.close());
    createInterface({ input: channel })
      .on("line", (line) => listener.onCall(line))
      .on("error", () => undefined);
    const greeted = new Promise<Greeted>((resolve) =>
      child.on("message", (said: Said) => {
        if (said.type === "greeted") resolve(said.greeting);
        else if (said.type === "done") this.#waiting.get(said.id)?.(said.outcome);
        else if (said.type === "notice") listener.onNotice(said.text);
        else listener.onComplaint(said.text);
      }),
    );
    this.greeting = Promise.race([greeted, this.#ended]);
  }

  /** Undefined if the process ends first. At the signal it is interrupted, and this rejects. */
  async ask(order: Order, signal?: AbortSignal): Promise<Outcome | undefined> {
    const id = ++this.#lastId;
    const done = new Promise<Outcome | "aborted">((resolve) => {
      this.#waiting.set(id, resolve);
      signal?.addEventListener("abort", () => resolve("aborted"), { once: true });
    });
    this.#child.send({ id, order }, () => undefined);
    const outcome = await Promise.race([done, this.#ended]).finally(() => this.#waiting.delete(id));
    if (outcome !== "aborted") return outcome;
    await this.#interrupt();
    throw signal?.reason;
  }

  close(): void {
    this.#signal("SIGKILL");
  }

  async #interrupt(): Promise<void> {
    const awake = this.ask({ type: "interrupt" }).then(() => true);
    for (let wait = 0; wait < PATIENCE.waits; wait++) {
      if (await Promise.race([awake, sleep(PATIENCE.waitMs, false)])) return;
      // In turn: Node.js 20 aborts if it is stopped just as an input comes to its end.
      if (wait % 2 === 0) this.#signal("SIGINT");
      else this.#pipe(WATCHDOG_DESCRIPTOR).write("!");
    }
    this.close();
    await this.#ended;
  }

  #pipe(descriptor: number): Duplex {
    const pipe = this.#child.stdio[descriptor];
    if (!(pipe instanceof Duplex)) throw new Error("The prompt's process did not start");
    return pipe.listenerCount("error") > 0 ? pipe : pipe.on("error", () => undefined);
  }

  #signal(signal: NodeJS.Signals): void {
    const { pid } = this.#child;
    if (pid !== undefined && this.ending === undefined) process.kill(-pid, signal);
  }
}
