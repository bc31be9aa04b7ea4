import { CLOCK_FOLDER } from "../../core/virtual-link/fast-clock.ts";
import { nextPulse, Pulse } from "../../core/waiting/pulse.ts";
import { LabError } from "../host/errors.ts";
import { runCommand } from "../host/process/command.ts";
import { type OwnedProcess, startProcess } from "../../core/process/owned-process.ts";
import type { TestScope } from "../host/scope/test-scope.ts";
import { locate, namespaceTool } from "./programs.ts";
import { ALLOW_USER_NAMESPACES } from "./rights.ts";

/**
 * For a route over the air, where one large packet takes longer than TCP's usual timeout. The kernel
 * keeps real time, so on the fast clock it must neither delay acknowledgements nor pace segments.
 */
export const PATIENT_TCP = `rto_min 3s${CLOCK_FOLDER === undefined ? "" : " quickack 1 congctl reno"}`;

const SET_UP_MS = 30_000;

/** A network namespace. It has no name, so it ends with the processes in it, as do its interfaces. */
export class Namespace {
  /** What `ip link set … netns` takes. */
  readonly path: string;
  readonly #scope: TestScope;
  readonly #entry: string[];
  readonly #holder: OwnedProcess;
  #isClosed = false;

  private constructor(scope: TestScope, holder: OwnedProcess, announcement: string) {
    const [, pid, kind] = announcement.split(" ");
    const user = kind ? [`--user=/proc/${pid}/ns/user`, "--preserve-credentials"] : [];
    this.path = `/proc/${pid}/ns/net`;
    this.#scope = scope;
    this.#holder = holder;
    this.#entry = [locate("nsenter"), ...user, `--net=${this.path}`, "--"];
  }

  /** `args` are those of `namespace.py`. */
  static async open(scope: TestScope, name: string, ...args: string[]): Promise<Namespace> {
    scope.signal.throwIfAborted();
    const lines: string[] = [];
    const spoke = new Pulse();
    const holder = startProcess({
      command: namespaceTool(...args),
      cwd: scope.scratch,
      onLine: (line) => {
        if (lines.some(isReady)) scope.run.note(`${name}: ${line}`);
        lines.push(line);
        if (isReady(line)) spoke.fire();
      },
    });
    scope.teardown.add(`the namespace of ${name}`, () => holder.stop(0));
    await Promise.race([nextPulse([spoke], { timeoutMs: SET_UP_MS }), holder.ended]);
    const line = lines.find(isReady);
    if (line === undefined) {
      const problem = lines.join(" ");
      const remedy = problem.includes("no user namespace")
        ? `. To mend it, ${ALLOW_USER_NAMESPACES}`
        : "";
      throw new LabError(`Cannot make a network namespace for ${name}: ${problem}${remedy}`);
    }
    const namespace = new Namespace(scope, holder, line);
    void holder.ended.then(({ account }) => {
      if (namespace.#isClosed) return;
      scope.end(
        new LabError(`The namespace of ${name} ${account}. ${lines.slice(1).join(" ")}`.trim()),
      );
    });
    return namespace;
  }

  /** The command line that runs a program in here. */
  inside([program = "", ...args]: string[]): string[] {
    return [...this.#entry, locate(program), ...args];
  }

  /** Runs lines of `ip`, each without that word. */
  async configure(lines: string[]): Promise<void> {
    const script = 'ip=$1; shift; printf "%s\\n" "$@" | "$ip" -batch -';
    await this.require(["sh", "-c", script, "configure", locate("ip"), ...lines]);
  }

  /** Runs a program of the runner's own in here, and returns its output. */
  require(command: string[]): Promise<string> {
    return setUp(this.#scope, this.inside(command));
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await this.#holder.stop(0);
  }
}

export function isReady(line: string): boolean {
  return line.startsWith("ready ");
}

/** Runs a program that only the lab could make fail, and returns its output. */
export async function setUp(scope: TestScope, command: string[]): Promise<string> {
  const { scratch: cwd, signal } = scope;
  const options = { command, cwd, signal, timeoutMs: SET_UP_MS, netAdmin: true };
  const { status, output } = await runCommand(options);
  if (status !== 0) throw new LabError(`Cannot set up a tunnel: ${command.join(" ")}: ${output}`);
  return output;
}
