// The prompt on a held network. The lines run here, and call the runner as a test's do.
import assert from "node:assert/strict";
import type { Duplex } from "node:stream";
import { inspect } from "node:util";
import type { Introduction } from "../../core/api/attach.ts";
import { withDeadline } from "../../core/waiting/deadline.ts";
import { RunnerClient } from "../../runner-image/test-host/client.ts";
import { UserError } from "../exit.ts";
import { enter, type Entrance } from "./entrance.ts";
import { Evaluator, isUnfinished } from "./evaluator.ts";
import { SavedTest } from "./saved-test.ts";
import { Terminal } from "./terminal.ts";
import { askVty, closed, openWireshark, showLog, showVty } from "./views.ts";

const FOREVER_MS = 2 ** 31 - 1;
const HELP = `.vty DAEMON [COMMAND]  a daemon's console, such as .vty msc
.log DAEMON            follow its log, until Ctrl-C
.wireshark             watch the capture
.extend TIME           in a cluster: keep the network so much longer, such as 30m
.detach                in a cluster: leave, and keep the network until its time
.end                   leave, and take the network down`;

export interface PromptOptions {
  /** Whether the end of the input takes the network down. */
  isOwner: boolean;
  /** Makes the folder for the saved test. */
  saveIn(): string;
}

export interface Left {
  /** A piped line has thrown. */
  hasFailed: boolean;
  /** The network is still up. */
  isDetached: boolean;
}

type Greeting = Introduction & { names: Record<string, unknown> };
type Leaving = "end" | "detach";

export async function openPrompt(entrance: Entrance, options: PromptOptions): Promise<Left> {
  const { stream } = await enter(entrance, { want: "prompt" });
  const client = new RunnerClient(stream);
  const greeting = await Promise.race([client.connect<Greeting>(), closed(stream)]);
  if (!greeting) throw new UserError("cannot attach: the run has ended");
  const prompt = new Prompt(entrance, greeting, options);
  const complain = (error: unknown): void => prompt.complain(error);
  client.onNotice = (text) => prompt.terminal.announce(`! ${text}`);
  process.on("unhandledRejection", complain).on("uncaughtException", complain);
  let isLost = false;
  void closed(stream).then(() => ((isLost = true), prompt.close()));
  const leaving = await prompt.converse();
  const [hasEnded, hasFailed] = [isLost, prompt.hasFailed && !prompt.terminal.isTyped];
  prompt.close();
  stream.destroy();
  process.off("unhandledRejection", complain).off("uncaughtException", complain);
  if (hasEnded) console.log("The connection to the run has ended.");
  else if (leaving === "end") await endHold(entrance);
  return { hasFailed, isDetached: !hasEnded && leaving === "detach" };
}

export async function endHold(entrance: Entrance): Promise<void> {
  (await enter(entrance, { want: "end" })).stream.destroy();
}

export async function extendHold(entrance: Entrance, time: string): Promise<string> {
  if (!entrance.extend) throw new UserError("A local network lasts as long as its prompt");
  return entrance.extend(time);
}

class Prompt {
  readonly terminal: Terminal;
  hasFailed = false;
  readonly #entrance: Entrance;
  readonly #evaluator: Evaluator;
  readonly #saved: SavedTest;
  readonly #isOwner: boolean;
  readonly #captures: Duplex[] = [];
  readonly #closed = new AbortController();

  constructor(entrance: Entrance, greeting: Greeting, options: PromptOptions) {
    const { network, alice, bob } = greeting.names;
    // A paused test may have had no network or phone, and an earlier one's must not stay.
    this.#evaluator = new Evaluator({ network, alice, bob, ...greeting.names, assert });
    this.#entrance = entrance;
    this.#isOwner = options.isOwner;
    this.#saved = new SavedTest(greeting, () => options.saveIn());
    const names = Object.keys(greeting.names).join(", ");
    const leaving = options.isOwner ? "takes the network down" : "leaves the network up";
    console.log(`${greeting.reason}\nYou have ${names}. Try .help. Ctrl-D ${leaving}.`);
    this.terminal = new Terminal((line) => this.#evaluator.complete(line));
  }

  async converse(): Promise<Leaving> {
    let leaving: Leaving | undefined;
    while (!leaving) {
      const code = await this.#readWhole();
      if (code === undefined) break;
      leaving = await this.#carryOut(code.trim()).catch((error: unknown) => {
        this.complain(error);
        return undefined;
      });
    }
    const saved = this.#saved.describe();
    if (saved) console.log(saved);
    return leaving ?? (this.#isOwner ? "end" : "detach");
  }

  complain(error: unknown): void {
    this.hasFailed = true;
    this.terminal.announce(describeError(error));
  }

  close(): void {
    this.#closed.abort(new Error("The network is gone"));
    this.terminal.close();
    this.#evaluator.close();
    for (const capture of this.#captures) capture.destroy();
  }

  async #readWhole(): Promise<string | undefined> {
    let code = await this.terminal.read("gsmlab> ");
    for (const { interruption } = this.terminal; code && isUnfinished(code);) {
      const more = await this.terminal.read("...     ");
      if (more === undefined) break;
      if (interruption.aborted) return more;
      code += `\n${more}`;
    }
    return this.#closed.signal.aborted ? undefined : code;
  }

  async #carryOut(code: string): Promise<Leaving | undefined> {
    const [, command, word = "", rest] = /^\.([a-z]+)\s*(\S*)\s*(.+)?$/.exec(code) ?? [];
    if (command === "end" || command === "detach") return this.#leaving(command);
    if (command === "exit") return this.#isOwner ? "end" : "detach";
    if (command !== undefined) await this.#command(command, word, rest);
    else if (code !== "") await this.#evaluate(code);
    return undefined;
  }

  #leaving(how: Leaving): Leaving {
    if (how === "detach" && this.#isOwner && !this.#entrance.extend)
      throw new UserError("A local network lasts only as long as its prompt");
    return how;
  }

  async #evaluate(code: string): Promise<void> {
    const signal = AbortSignal.any([this.terminal.interruption, this.#closed.signal]);
    const limit = { what: "it", timeoutMs: FOREVER_MS, signal };
    const { value, statement } = await withDeadline(this.#evaluator.evaluate(code), limit).catch(
      (error: unknown) => {
        this.#saved.addFailed(code, describeError(error));
        throw error;
      },
    );
    if (value !== undefined) console.log(inspect(value, { colors: this.terminal.isTyped }));
    this.#saved.add(statement);
  }

  async #command(command: string, word: string, rest: string | undefined): Promise<void> {
    const [entrance, { terminal }] = [this.#entrance, this];
    if (command === "help") console.log(HELP);
    else if (command === "wireshark") this.#captures.push(await openWireshark(entrance));
    else if (command === "extend") console.log(await extendHold(entrance, word));
    else if (command === "log" && word)
      await showLog(entrance, word, terminal.isTyped ? terminal.interruption : undefined);
    else if (command === "vty" && rest) await askVty(entrance, word, () => [rest]);
    else if (command === "vty" && word && terminal.isTyped)
      await terminal.lend(() => showVty(entrance, word));
    else throw new UserError(`Expected one of these:\n${HELP}`);
  }
}

function describeError(error: unknown): string {
  if (!(error instanceof Error)) return `Thrown: ${inspect(error)}`;
  return error instanceof UserError ? error.message : `${error.name}: ${error.message}`;
}
