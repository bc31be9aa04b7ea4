import { dialConsole } from "../../host/process/consoles.ts";
import type { Daemon } from "../../host/process/daemon.ts";
import { UsageError } from "../../host/errors.ts";
import { CtrlClient } from "../osmocom/ctrl-client.ts";
import { DaemonLog } from "../osmocom/daemon-log.ts";
import { VtyClient } from "../osmocom/vty-client.ts";

export const BTS_VTY_PORT = 4241;
const BTS_CTRL_PORT = 4238;
const OPEN = { timeoutMs: 30_000, pollMs: 50 };

/** The consoles and the log of a BTS's osmo-bts. It connects only when a test asks. */
export class BtsConsole extends DaemonLog {
  readonly #clients = new Map<"vty" | "session", Promise<VtyClient>>();
  readonly #ctrl = new CtrlClient(this.name, () =>
    dialConsole(this.scope, this.name, { kind: "ctrl", port: BTS_CTRL_PORT }),
  );
  #daemon: Daemon | undefined;

  /** Call it for each start. */
  follow(daemon: Daemon): void {
    this.#daemon = daemon;
    daemon.logged.subscribe(() => {
      this.lines.push(daemon.lines.at(-1) ?? "");
      this.logged.fire();
    });
    daemon.exited.subscribe(() => this.close());
  }

  async run(connection: "vty" | "session", commands: string[]): Promise<string[]> {
    const opening = this.#clients.get(connection) ?? this.#open();
    this.#clients.set(connection, opening);
    const client = await opening.catch((error: unknown) => {
      this.#clients.delete(connection);
      throw error;
    });
    return client.run(commands, { resume: connection === "session" });
  }

  /** Reads a variable, or with a value sets it. */
  async ctrl(variable: string, value?: string): Promise<string> {
    // Its VTY tells that it is up.
    await this.run("vty", []);
    return value === undefined ? this.#ctrl.get(variable) : this.#ctrl.set(variable, value);
  }

  pid(): number | undefined {
    return this.#daemon?.pid;
  }

  async signal(name: NodeJS.Signals): Promise<string | undefined> {
    if (!this.#daemon) throw new UsageError(`${this.name} is not running`);
    return this.#daemon.signal(name);
  }

  close(): void {
    for (const opening of this.#clients.values())
      opening.then((client) => client.close()).catch(() => undefined);
    this.#clients.clear();
    this.#ctrl.close();
  }

  #open(): Promise<VtyClient> {
    const { scope, name } = this;
    return scope.until({
      what: `${name} to answer on its VTY`,
      ...OPEN,
      check: () => {
        if (!this.#daemon?.running) throw new UsageError(`${name} is not running`);
        const dialling = dialConsole(scope, name, { kind: "vty", port: BTS_VTY_PORT });
        return VtyClient.open(name, dialling, scope.run.consolePassword).catch(() => undefined);
      },
      seen: () => this.#daemon?.describeLog() ?? "",
    });
  }
}
