// The prompt on a held network. Its JavaScript calls the runner as a test does.
import type { Duplex } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { inPlainWords } from "../../core/documents/system-errors.ts";
import { asError } from "../../runner-image/host/errors.ts";
import { UserError } from "../exit.ts";
import type { Entrance } from "./entrance.ts";
import { recall, remember } from "./history.ts";
import { endsInExpression, isUnfinished, parseInput, toEvaluate } from "./javascript/syntax.ts";
import { SavedTest } from "./saved-test.ts";
import { Secrets } from "./secrets.ts";
import { Terminal } from "./terminal.ts";
import { askVty, openWireshark, showLog, showVty } from "./views.ts";
import { endHold, extendHold, Visit } from "./visit.ts";

const COMPLETION_MS = 1000;
const COMMAND = /^\.([a-z]+)(?:\s+(\S+)(?:\s+(.+))?)?$/;
const HELP = `.vty DAEMON [COMMAND]  a daemon's console, such as .vty msc
.log DAEMON            follow its log, until Ctrl-C
.wireshark             watch the capture
.break                 give up an unfinished input
.extend TIME           in a cluster: keep the network so much longer, such as 30m
.detach                in a cluster: leave, and keep the network until its time
.end                   leave, and take the network down`;

export interface PromptOptions {
  /** Whether the end of the input takes the network down. */
  isOwner: boolean;
  /** The run has more to do after this hold. */
  isPause?: boolean;
  /** Makes the folder for the saved test. */
  saveIn(): string;
}

export interface Left {
  /** What has first gone wrong with piped lines. */
  failure: string | undefined;
  /** The network is still up. */
  isDetached: boolean;
}

type Leaving = "end" | "detach";

export function openPrompt(entrance: Entrance, options: PromptOptions): Promise<Left> {
  return new Prompt(entrance, options).attend();
}

class Prompt {
  readonly #entrance: Entrance;
  readonly #options: PromptOptions;
  readonly #visit: Visit;
  readonly #secrets = new Secrets();
  readonly #captures: Duplex[] = [];
  #terminal!: Terminal;
  #saved!: SavedTest;
  #failure: string | undefined;

  constructor(entrance: Entrance, options: PromptOptions) {
    this.#entrance = entrance;
    this.#options = options;
    this.#visit = new Visit(entrance, {
      onCall: (line) => this.#secrets.learnFromCall(line),
      onComplaint: (text) => this.#complain(text),
      onNotice: (text) => this.#terminal?.announce(`! ${text}`),
      onLost: () => this.#terminal?.close(),
    });
  }

  async attend(): Promise<Left> {
    const [visit, { isOwner, isPause }] = [this.#visit, this.#options];
    const history = process.stdin.isTTY ? await recall() : [];
    const greeting = await visit.enter();
    const owners = isPause
      ? "takes the network down, and the run goes on"
      : "takes the network down";
    const hint = `Try .help. Ctrl-D ${isOwner ? owners : "leaves the network up"}.`;
    console.log(`${greeting.reason}\nYou have ${greeting.names.join(", ")}. ${hint}`);
    this.#saved = new SavedTest(greeting, this.#secrets, () => this.#options.saveIn());
    this.#terminal = new Terminal((line) => this.#complete(line), history);
    const leaving = await this.#converse().finally(() => this.#close());
    if (visit.isLost) console.log("The connection to the run has ended.");
    else if (leaving === "end") await endHold(this.#entrance);
    const failure = this.#terminal.isTyped
      ? undefined
      : this.#failure && this.#secrets.mask(this.#failure);
    return { failure, isDetached: !visit.isLost && leaving === "detach" };
  }

  async #converse(): Promise<Leaving> {
    let leaving: Leaving | undefined;
    while (!leaving) {
      const code = await this.#readWhole();
      if (code === undefined) break;
      try {
        leaving = await this.#carryOut(code);
      } catch (error) {
        this.#complain(describe(asError(error)));
      }
      await this.#store();
    }
    if (!this.#terminal.isTyped) {
      const { error } = await this.#visit.ask({ type: "finish" }).catch(() => ({
        error: "The network has gone before the end of the input",
      }));
      if (error !== undefined) this.#complain(error);
    }
    await this.#store();
    const saved = this.#saved.describe();
    if (saved) console.log(saved);
    return leaving ?? (this.#options.isOwner ? "end" : "detach");
  }

  /** At once, so that it outlasts a closed terminal. */
  async #store(): Promise<void> {
    if (this.#terminal.isTyped) await remember(this.#secrets);
    await this.#saved
      .write()
      .catch((error: Error) => console.error(`warning: ${inPlainWords(error.message)}`));
  }

  #complain(text: string): void {
    this.#failure ??= text;
    this.#terminal.announce(text);
  }

  #close(): void {
    this.#terminal.close();
    this.#visit.leave();
    for (const capture of this.#captures) capture.destroy();
  }

  async #complete(line: string): Promise<[string[], string]> {
    const asking = this.#visit.ask({ type: "complete", line }).catch(() => undefined);
    const outcome = await Promise.race([asking, sleep(COMPLETION_MS, undefined, { ref: false })]);
    return outcome?.completion ?? [[], line];
  }

  async #readWhole(): Promise<string | undefined> {
    const lines: string[] = [];
    const { interruption, isTyped } = this.#terminal;
    do {
      const prompt = lines.length > 0 ? "...     " : "gsmlab> ";
      const line = await this.#terminal.read(prompt);
      if (this.#visit.isLost || (line === undefined && lines.length === 0)) return undefined;
      if (line === undefined) break;
      if (isTyped) await remember(this.#secrets, line);
      // A piped line is shown, so that its answer makes sense.
      else console.log(prompt + this.#secrets.mask(line));
      if (interruption.aborted || line.trim() === ".break") return "";
      lines.push(line);
    } while (isUnfinished(lines.join("\n")));
    return lines.join("\n").trim();
  }

  async #carryOut(code: string): Promise<Leaving | undefined> {
    const [, command, word = "", rest] = COMMAND.exec(code) ?? [];
    if (command === "end" || command === "detach") return this.#leaving(command);
    if (command === "exit") return this.#options.isOwner ? "end" : "detach";
    if (command === "vty" && rest) await this.#recorded(code, () => this.#askVty(word, rest));
    else if (command !== undefined) await this.#command(command, word);
    else if (code !== "") await this.#recorded(code, () => this.#evaluate(code));
    return undefined;
  }

  #leaving(how: Leaving): Leaving {
    if (how === "detach" && this.#options.isOwner && !this.#entrance.extend)
      throw new UserError("A local network lasts only as long as its prompt");
    return how;
  }

  async #recorded(code: string, work: () => Promise<void>): Promise<void> {
    await work().catch((error: Error) => {
      this.#saved.addComment(`${code}\n${describe(error).split("\n")[0]}`);
      throw error;
    });
  }

  async #evaluate(code: string): Promise<void> {
    const parsed = parseInput(code);
    const { error, wasAwaited = false } = await this.#visit.ask(
      {
        type: "evaluate",
        code: parsed ? toEvaluate(parsed) : code,
        showsValue: !parsed || endsInExpression(parsed),
      },
      this.#terminal.interruption,
    );
    if (error !== undefined) throw new UserError(error);
    this.#saved.add({ code, wasAwaited });
  }

  async #askVty(word: string, command: string): Promise<void> {
    const { interruption } = this.#terminal;
    const isAnswered = await askVty(this.#entrance, word, () => [command], interruption);
    const daemon = word.replace(/^osmo-/, "");
    const { isReached } = await this.#visit.ask({ type: "reach", daemon }, interruption);
    if (!isAnswered || !isReached) return this.#saved.addComment(`.vty ${word} ${command}`);
    this.#saved.add({ code: `await network.${daemon}.vty(${JSON.stringify(command)})` });
  }

  async #command(command: string, word: string): Promise<void> {
    const [entrance, terminal] = [this.#entrance, this.#terminal];
    if (command === "help") console.log(HELP);
    else if (command === "wireshark") this.#captures.push(await openWireshark(entrance));
    else if (command === "extend") console.log(await extendHold(entrance, word));
    else if (command === "log" && word)
      await showLog(entrance, word, terminal.isTyped ? terminal.interruption : undefined);
    else if (command === "vty" && word && terminal.isTyped) {
      this.#saved.addComment(`.vty ${word}, whose commands are not recorded`);
      await terminal.lend(() => showVty(entrance, word));
    } else throw new UserError(`Expected one of these:\n${HELP}`);
  }
}

function describe(error: Error): string {
  return error instanceof UserError ? error.message : `${error.name}: ${error.message}`;
}
