// A machine on which a BTS or its transceiver runs, reached over ssh.
import { readFileSync } from "node:fs";
import { machine } from "node:os";
import { basename } from "node:path";
import type { Duplex } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import * as shlex from "shlex";
import type { Ending } from "../../../../core/lab/resources/bts-types.ts";
import {
  type Login,
  silenceSeconds,
  stopSeconds,
} from "../../../../core/planning/run-plan/bts-needs.ts";
import { whyNotLoaded } from "../../../host/builds/loading.ts";
import { versionIn, type Program } from "../../../host/builds/programs.ts";
import { DaemonDied, LabError } from "../../../host/errors.ts";
import { runCommand, type CommandResult } from "../../../host/process/command.ts";
import type { Daemon, DaemonSpec } from "../../../host/process/daemon.ts";
import { startProcess } from "../../../../core/process/owned-process.ts";
import type { BtsLaunch } from "../driver.ts";
import { untilDevice } from "../launch.ts";
import {
  agent,
  forwarding,
  isRefusedForwarding,
  refusalIn,
  SSH_FAILED,
  sshCommand,
  talkative,
} from "./ssh.ts";

const WATCHDOG = readFileSync(new URL("watchdog.sh", import.meta.url), "utf8");
const COMMAND_MS = 120_000;
/** A build with debug symbols takes minutes to reach the flash memory of a BTS. */
const COPY_MS = 600_000;
const BOOT = { timeoutMs: 180_000, pollMs: 2000 };
/** SIGTERM ends only the heartbeat, so ssh stays to tell how the program has ended. */
const WITH_HEARTBEAT = `exec < <(while echo; do sleep 1; done); trap '' TERM; exec "$@"`;
/** Its arguments are the watchdog's pid file, and the most seconds to wait for it. */
const AWAIT_END = `
  limit=$(($(date +%s) + $2))
  while [ -s "$1" ] && kill -0 "$(cat "$1")" 2>/dev/null && [ "$(date +%s)" -le $limit ]; do
    sleep 0.1 2>/dev/null || sleep 1
  done
  rm -f "$1"`;
/** No earlier run's watchdog takes longer, whatever its settings were. */
const LONGEST_END_SECONDS = 30;

export class RemoteHost {
  readonly #launch: BtsLaunch;
  readonly #name: string;
  readonly #ssh: string[];
  /** Relative to the remote home. No other run holds the address, and so none has this folder. */
  readonly #folder: string;

  /** A second program on one host needs a `suffix` for its folder. */
  constructor(launch: BtsLaunch, { user, address }: Login, suffix = "") {
    this.#launch = launch;
    this.#name = `${user}@${address}`;
    this.#ssh = sshCommand(user, address, launch.scope.scratch);
    this.#folder = `gsmlab/${address}${suffix}`;
  }

  /** After a power cycle, ssh fails until the host has booted. Only a refusal of our set-up is final. */
  async awaitBoot(): Promise<void> {
    const { scope } = this.#launch;
    let problem = "";
    scope.progress(`waiting for ${this.#name} to boot`);
    await untilDevice(this.#launch, {
      what: `${this.#name} to boot`,
      ...BOOT,
      check: () =>
        this.run("true").catch((error: unknown) => {
          if (!(error instanceof LabError) || error.deviceId === undefined) throw error;
          problem = error.message;
          return false as const;
        }),
      seen: () => problem,
    });
  }

  /** Runs a shell script with these arguments. A host that cannot be reached is a `LabError`. */
  run(script: string, ...args: string[]): Promise<CommandResult> {
    return this.#exchange(this.#remote(script, args));
  }

  /** Like `run`, but a failure of the script is the device's fault too. */
  async require(what: string, script: string, ...args: string[]): Promise<string> {
    return this.#succeed(what, await this.run(script, ...args));
  }

  async mayUseRealtime(): Promise<boolean> {
    return (await this.run('[ "$(id -u)" = 0 ] || chrt -r 1 true')).status === 0;
  }

  async isOfOurArchitecture(): Promise<boolean> {
    return (await this.require("tell its architecture", "uname -m")).endsWith(machine());
  }

  /** Replaces what an earlier run left with a package. Without one, the host's own program runs. */
  async install(name: string, unpacked: string | undefined): Promise<Program> {
    const folder = this.#folder;
    const prepare = `${AWAIT_END}; rm -rf "$3" && mkdir -p "$3"`;
    await this.require(
      "make room for the build",
      prepare,
      this.#pidFile,
      String(LONGEST_END_SECONDS),
      folder,
    );
    if (unpacked !== undefined) {
      const copy = ["bash", "-o", "pipefail", "-c", 'tar -C "$0" -c . | "$@"', unpacked];
      const result = await this.#exchange(
        [...copy, ...this.#remote('tar -xof - -C "$1"', [folder])],
        COPY_MS,
      );
      this.#succeed("take the build", result);
    }
    const path = unpacked === undefined ? name : `${folder}/bin/${name}`;
    const env: Record<string, string> = unpacked ? { LD_LIBRARY_PATH: `${folder}/lib` } : {};
    const { output } = await this.run('env "$@" || true', ...assignments(env), path, "--version");
    const problem = whyNotLoaded(output);
    if (problem) throw new LabError(`${name} cannot run on ${this.#name}: ${problem}`);
    return { name, path: `${this.#name}:${path}`, env, version: versionIn(output) };
  }

  /** Starts an installed program with `configFlag` and a copy of `config` as its first arguments. */
  async start(
    spec: DaemonSpec & { config: string; configFlag: string; ending: Ending },
  ): Promise<Daemon> {
    const { program, ending } = spec;
    const config = `${this.#folder}/${basename(spec.config)}`;
    const copy = ["sh", "-c", 'exec "$@" <"$0"', spec.config];
    this.#succeed(
      "take its config",
      await this.#exchange([...copy, ...this.#remote('umask 077; cat >"$1"', [config])]),
    );

    const consoles = this.#launch.scope.consoles.get(spec.name);
    if (consoles) consoles.tunnel = (host, port) => this.#tunnel(host, port);
    const path = program.path.slice(this.#name.length + 1);
    const words = ["env", ...assignments(program.env), path, spec.configFlag, config, ...spec.args];
    const silence = silenceSeconds(this.#launch.bts);
    const settings = [String(silence), String(ending.graceSeconds), ending.reset?.script ?? ""];
    const remote = this.#remote(WATCHDOG, [this.#pidFile, ...settings, ...words]);
    this.#launch.onStop(() => this.#awaitEnd(silence + stopSeconds(ending)));
    return this.#launch.startDaemon({
      ...spec,
      program: { ...program, env: agent() },
      command: ["bash", "-c", WITH_HEARTBEAT, "ssh", ...remote],
      stopGraceMs: stopSeconds(ending) * 1000,
      onDeath: (account, status) =>
        status === SSH_FAILED
          ? this.#fault(`lost its link: ${account}`)
          : (spec.onDeath?.(account, status) ?? new DaemonDied(account)),
    });
  }

  get #pidFile(): string {
    return `${this.#folder}.pid`;
  }

  /** A connection to a port on the host's loopback interface. It just closes if nothing listens. */
  #tunnel(host: string, port: number): Duplex {
    const { scope } = this.#launch;
    const { channel } = startProcess({
      command: ["sh", "-c", 'exec "$@" <&3 >&3 3>&-', "ssh", ...forwarding(this.#ssh, host, port)],
      cwd: scope.scratch,
      env: agent(),
      channel: true,
      onLine: (line) => {
        if (!isRefusedForwarding(line)) return;
        const problem = "forbids TCP forwarding, by which the runner reaches a console";
        scope.end(new LabError(`The ssh server of ${this.#name} ${problem}: ${line}`));
      },
    });
    if (!channel) throw new LabError(`Cannot start ssh to ${this.#name}`);
    return channel;
  }

  /** The run keeps the device until its radio is known to be off, or must be by the watchdog. */
  async #awaitEnd(seconds: number): Promise<void> {
    const timeoutMs = seconds * 1000;
    const certain = sleep(timeoutMs, undefined, { ref: false });
    const command = this.#remote(AWAIT_END, [this.#pidFile, String(seconds)]);
    const cwd = this.#launch.scope.scratch;
    const { status } = await runCommand({ command, cwd, env: agent(), timeoutMs });
    if (status !== 0) await certain;
  }

  #remote(script: string, args: readonly string[]): string[] {
    // sshd hands its command to a shell.
    return [...this.#ssh, `exec ${shlex.join(["sh", "-c", script, "gsmlab", ...args])}`];
  }

  async #exchange(command: string[], timeoutMs = COMMAND_MS): Promise<CommandResult> {
    const { scratch: cwd, signal } = this.#launch.scope;
    const options = { cwd, env: agent(), signal, timeoutMs };
    const result = await runCommand({ ...options, command });
    if (result.status !== SSH_FAILED && result.status !== undefined) return result;
    const { output } =
      result.status === SSH_FAILED && result.output === ""
        ? await runCommand({ ...options, command: [...talkative(this.#ssh), "true"] })
        : result;
    if (refusalIn(output)) throw new LabError(`ssh to ${this.#name} failed: ${output}`);
    throw this.#fault(`cannot be reached: ${output || "no answer"}`);
  }

  #succeed(what: string, { status, output }: CommandResult): string {
    if (status === 0) return output;
    throw this.#fault(`could not ${what}: ${output}`);
  }

  #fault(problem: string): LabError {
    const { label, id } = this.#launch.bts;
    return new LabError(`${label} (${this.#name}) ${problem}`, id);
  }
}

function assignments(env: Record<string, string>): string[] {
  return Object.entries(env).map(([name, value]) => `${name}=${value}`);
}
