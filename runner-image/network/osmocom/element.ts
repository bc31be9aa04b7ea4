import { readFileSync } from "node:fs";
import type { Configured } from "../../../gsm/rules/configuration.ts";
import { PARTY } from "../../../gsm/rules/trace.ts";
import type { DaemonFile } from "../../../core/network-folder/network-folder.ts";
import { Pulse } from "../../../core/waiting/pulse.ts";
import type { Program } from "../../host/builds/programs.ts";
import { Refused, UsageError } from "../../host/errors.ts";
import { dialConsole } from "../../host/process/consoles.ts";
import { Daemon } from "../../host/process/daemon.ts";
import { unlessItDied } from "../../host/process/death-notice.ts";
import { mergeEnvironments } from "../../host/process/preload.ts";
import { standInEnvironment, watchForSctp } from "../../host/process/sctp.ts";
import { requireHarmlessCtrl, requireNoEmergencyCalls } from "../../host/scope/open-air.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";
import { requireOwnConfiguration } from "../../host/scope/unsuited.ts";
import { ConfigHistory } from "./config-history.ts";
import { ConnectionLost } from "./connection.ts";
import { CtrlClient } from "./ctrl-client.ts";
import { DaemonLog } from "./daemon-log.ts";
import type { ElementKind, Place } from "./element-kind.ts";
import { prepareLaunch } from "./launch.ts";
import { VtyClient } from "./vty-client.ts";

export const START_MS = 30_000;
/** valgrind is slow, and gdbserver waits for a person. */
export const WRAPPED_START_MS = 600_000;
const CONNECT_POLL_MS = 10;
const SHOW_CONFIG = "show running-config";

/** A daemon of the core network, with its consoles and its log. */
export abstract class Element extends DaemonLog {
  readonly address: string;
  readonly file: DaemonFile | undefined;
  /** Fires when the test has stopped it, or it has exited and is to come back. */
  readonly wentDown = new Pulse();
  /** Brings its peers back, each time that it has come up. */
  whenUp: (() => Promise<void>) | undefined;
  readonly #kind: ElementKind;
  readonly #added: string[] = [];
  readonly #history = new ConfigHistory();
  #written = { path: "", at: 0 };
  #started = false;
  #keptAlive = false;
  #reconfigured = false;
  /** Resolves when a daemon that is kept alive answers again. */
  #revived: Promise<void> = Promise.resolve();
  #daemon: Daemon | undefined;
  #vty: VtyClient | undefined;
  #session: Promise<VtyClient> | undefined;
  readonly #ctrl = new CtrlClient(this.name, () => {
    const { ctrlPort: port } = this.#kind;
    if (port === undefined) throw new UsageError(`${this.name} has no CTRL interface`);
    return dialConsole(this.scope, this.name, { kind: "ctrl", port });
  });

  constructor(scope: TestScope, kind: ElementKind, place: Place) {
    super(scope, typeof place === "string" ? `${kind.program}_${place}` : place.name);
    this.#kind = kind;
    [this.address, this.file] = typeof place === "string" ? [place] : [place.address, place];
    // Asking for the version takes a while, so it overlaps with the start of other elements.
    if (!kind.mayRunElsewhere) this.program().catch(() => undefined);
  }

  /** The values for its template, besides `address`. */
  protected abstract configuration(): object;

  /** `config` is the path of its configuration, in the folder where it will work. */
  protected extraArguments(_config: string): string[] | Promise<string[]> {
    return [];
  }

  /** Runs each time the daemon has come up. */
  protected onStarted(): Promise<void> {
    return Promise.resolve();
  }

  /** Its channels, endpoints or connections that are in use, each in a few words. */
  resourcesInUse(): Promise<string[]> {
    return Promise.resolve([]);
  }

  /** Before each start but the first. */
  protected beforeReturn(): Promise<void> {
    return Promise.resolve();
  }

  protected onLogLine(_line: string): void {}

  protected program(): Promise<Program> {
    return this.scope.run.programs.get(this.#kind.program);
  }

  /** Writes its configuration, and starts its process. */
  protected async launch(values: object, isKeptAlive: () => boolean): Promise<Daemon> {
    const { scope, name, file } = this;
    const [kind, program] = [this.#kind, await this.program()];
    const addTo = (rendered: string): string[] => this.addedConfig(rendered);
    const { path, ...spec } = prepareLaunch(scope, { name, kind, program, file, values, addTo });
    this.#written = { path, at: Date.now() };
    return new Daemon(scope, {
      ...spec,
      ...{ name, program, netAdmin: kind.netAdmin, isKeptAlive },
      ...(kind.hurryWith && { hurryWith: kind.hurryWith, wake: () => this.#knock() }),
      party: kind.role === "stp" ? PARTY.stp : this.address,
      args: [...spec.args, ...(await this.extraArguments(path))],
      env: mergeEnvironments(standInEnvironment(scope), spec.env),
      beforeReturn: () => this.beforeReturn(),
    });
  }

  async start(): Promise<void> {
    if (this.#started) throw new UsageError(`${this.name} has been started already`);
    const { scope, name, address } = this;
    const values = this.file ? {} : { address, ...this.configuration() };
    this.#started = true;
    this.#reconfigured = false;
    if (this.#daemon) await this.beforeReturn();
    const daemon = await this.launch(values, () => this.#keptAlive);
    this.#daemon = daemon;
    daemon.logged.subscribe(() => {
      const line = daemon.lines.at(-1) ?? "";
      this.lines.push(line);
      watchForSctp(scope, line);
      this.onLogLine(line);
      this.logged.fire();
    });
    scope.announce(this.#kind.role, address);
    scope.vtyPorts.set(name, this.#kind.vtyPort);
    scope.teardown.add(`the consoles of ${name}`, () => this.#closeConsoles());
    daemon.exited.subscribe(() => {
      // One that exits before it has answered is still being waited for.
      if (!this.#vty) return;
      this.#closeConsoles();
      this.wentDown.fire();
      this.#revived = this.#openConsoles(daemon);
      scope.check(this.#revived);
    });
    await this.#openConsoles(daemon);
  }

  addConfig(...lines: string[]): void {
    this.requireNotStarted("add to the configuration");
    this.#added.push(...lines);
  }

  /** The lines that follow those of its template. */
  protected addedConfig(_rendered: string): string[] {
    return this.#added;
  }

  get configured(): Configured {
    return { name: this.name, address: this.address, configurations: this.#history.entries };
  }

  async restart(): Promise<void> {
    this.scope.progress(`restarting ${this.name}`);
    await this.stop();
    await this.start();
  }

  async signal(name: NodeJS.Signals): Promise<string | undefined> {
    await this.#revived;
    if (!this.#daemon) throw new UsageError(`${this.name} is not running`);
    const account = await this.#daemon.signal(name);
    await this.#revived;
    return account;
  }

  keepAlive(on = true): void {
    this.#keptAlive = on;
  }

  async stop(): Promise<void> {
    this.#closeConsoles();
    await this.#daemon?.stop();
    this.#started = false;
    this.wentDown.fire();
  }

  get hasRun(): boolean {
    return this.#daemon !== undefined;
  }

  /** It has come up, and has not ended. */
  isRunning(): boolean {
    return this.#vty !== undefined && this.#daemon?.running === true;
  }

  /** The test has changed its configuration, in the file or on the VTY. */
  protected get isReconfigured(): boolean {
    return this.#reconfigured || this.#added.length > 0 || this.scope.ownConfigs.has(this.name);
  }

  pid(): number | undefined {
    return this.#daemon?.pid;
  }

  async vty(...commands: string[]): Promise<string[]> {
    requireNoEmergencyCalls(this.scope, commands.join("\n"));
    return this.#command(commands.some(isConfigure), (vty) => vty.run(commands));
  }

  /** Like `vty`, on a connection of its own that stays in the node where the last command left it. */
  async vtySession(...commands: string[]): Promise<string[]> {
    requireNoEmergencyCalls(this.scope, commands.join("\n"));
    // It may be in a config node still.
    return this.#command(this.#reconfigured || commands.some(isConfigure), async () => {
      this.#session ??= this.#openVty();
      return (await this.#session).run(commands, { resume: true });
    });
  }

  /** Changes the running configuration for the runner's own ends. */
  async configure(...lines: string[]): Promise<void> {
    await this.#ask((vty) => vty.run(["configure terminal", ...lines, "end"]));
  }

  ctrl(variable: string): Promise<string> {
    return this.#ask(() => this.#ctrl.get(variable));
  }

  /** For whatever changes its configuration file. */
  requireNotStarted(action: string): void {
    requireOwnConfiguration(this.scope, action);
    if (this.#started) throw new UsageError(`Cannot ${action}: ${this.name} has been started`);
  }

  async setCtrl(variable: string, value: string): Promise<string> {
    requireHarmlessCtrl(this.scope, variable, value);
    return this.#command(true, () => this.writeCtrl(variable, value));
  }

  /** Sets a variable for the runner's own ends. */
  protected writeCtrl(variable: string, value: string): Promise<string> {
    return this.#ask(() => this.#ctrl.set(variable, value));
  }

  /** The output of a command that a check needs, and that older releases lack. */
  async vtyIfKnown(command: string): Promise<string[]> {
    return this.vty(command).catch((error: unknown) => {
      if (!(error instanceof Refused)) throw error;
      this.scope.skipCheck(
        `${this.#kind.program} does not know "${command}", so that was not checked`,
      );
      return [];
    });
  }

  async #openConsoles(daemon: Daemon): Promise<void> {
    const vty = await this.scope.until({
      what: `${this.name} to answer on its VTY`,
      timeoutMs: daemon.wrapper === undefined ? START_MS : WRAPPED_START_MS,
      pollMs: CONNECT_POLL_MS,
      check: async () =>
        daemon.running ? this.#openVty().catch(() => undefined) : ("stopped" as const),
      seen: () => daemon.describeLog(),
    });
    if (vty === "stopped") return this.scope.signal.throwIfAborted();
    if (this.#kind.recordsConfiguration) {
      const written = readFileSync(this.#written.path, "utf8").split("\n");
      // The daemon tells its defaults, and the file has the last word.
      this.#history.add([...(await vty.run([SHOW_CONFIG])), ...written], this.#written.at);
    }
    this.#vty = vty;
    await this.onStarted();
    await this.whenUp?.();
    this.scope.activity.fire();
  }

  #openVty(): Promise<VtyClient> {
    const { scope, name } = this;
    const dialling = dialConsole(scope, name, { kind: "vty", port: this.#kind.vtyPort });
    return VtyClient.open(name, dialling, scope.run.consolePassword);
  }

  #knock(): void {
    dialConsole(this.scope, this.name, { kind: "vty", port: this.#kind.vtyPort }).then(
      // The guard of its consoles would turn away a visitor who has gone, and the daemon log that.
      (socket) => socket.on("error", () => undefined).once("data", () => socket.destroy()),
      () => undefined,
    );
  }

  async #command<T>(reconfigures: boolean, run: (vty: VtyClient) => Promise<T>): Promise<T> {
    const began = Date.now();
    this.#reconfigured ||= reconfigures;
    const output = await this.#ask(run);
    if (reconfigures && this.#kind.recordsConfiguration)
      this.#history.add(await this.#ask((vty) => vty.run([SHOW_CONFIG])), began);
    return output;
  }

  async #ask<T>(question: (vty: VtyClient) => Promise<T>): Promise<T> {
    if (!this.#vty) await this.#revived;
    if (!this.#vty) throw new UsageError(`${this.name} is not running`);
    try {
      return await question(this.#vty);
    } catch (error) {
      if (error instanceof ConnectionLost) return unlessItDied(this.scope, error);
      throw error;
    }
  }

  #closeConsoles(): void {
    this.#vty?.close();
    this.#ctrl.close();
    this.#session?.then((client) => client.close()).catch(() => undefined);
    this.#vty = this.#session = undefined;
  }
}

function isConfigure(command: string): boolean {
  return /^\s*conf/.test(command);
}
