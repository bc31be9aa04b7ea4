// One nanoBTS housing, as abisip-find and ipaccess-config reach it.
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { Timeout } from "../../../../core/waiting/deadline.ts";
import { LabError } from "../../../host/errors.ts";
import { runCommand, type Command, type CommandResult } from "../../../host/process/command.ts";
import type { BtsLaunch } from "../driver.ts";
import { untilDevice } from "../launch.ts";

const IPA_PORT = 3006;
const BOOT_MS = 180_000;
const DISCOVERY_MS = 1500;
const CONFIGURE_MS = 60_000;
const TOOL_MS = 10_000;
// ipaccess-config 1.9 logs the address, and crashes before it prints the JSON.
const OML_ADDRESS = /(?:"primary_oml_ip": *"|Primary OML IP is )([\d.]+)/;

export class Unit {
  readonly #launch: BtsLaunch;
  readonly #address: string;

  constructor(launch: BtsLaunch, address: string) {
    this.#launch = launch;
    this.#address = address;
  }

  /** Waits until it has booted, and gives the unit id that it announces. */
  async discover(): Promise<string> {
    const { scope, bts } = this.#launch;
    scope.progress(`waiting for ${bts.label} at ${this.#address} to boot`);
    const isOurs = (line: string): boolean => line.includes(`'${this.#address}'`);
    const args = ["-i", "1", "-b", await this.#localAddress()];
    let portIsTaken = false;
    const attempt = async (): Promise<string | undefined> => {
      const { status, output } = await this.#tool("abisip-find", args, {
        until: isOurs,
        timeoutMs: DISCOVERY_MS,
      });
      portIsTaken = output.includes("Address already in use");
      if (status && !portIsTaken) throw new LabError(`abisip-find failed: ${output}`);
      return /Unit.ID='([^']*)'/.exec(output.split("\n").find(isOurs) ?? "")?.[1];
    };
    // abisip-find needs its port to itself, so other units and other runs get their turns.
    const wait = {
      what: "discovery",
      timeoutMs: BOOT_MS,
      pollMs: DISCOVERY_MS * (0.5 + Math.random()),
    };
    return scope.until({ ...wait, check: attempt }).catch((error: unknown) => {
      if (!(error instanceof Timeout) || scope.signal.aborted) throw error;
      if (portIsTaken)
        throw new LabError(`abisip-find cannot run: another program has port ${IPA_PORT}`);
      throw new LabError(`${bts.label} at ${this.#address} does not answer discovery`, bts.id);
    });
  }

  async omlAddress(): Promise<string | undefined> {
    const output = await this.configure(["-q", "-G"], (line) => OML_ADDRESS.test(line));
    return OML_ADDRESS.exec(output)?.[1];
  }

  /** Keeps trying, since it answers discovery some time before it takes connections. */
  configure(args: string[], until?: Command["until"]): Promise<string> {
    let last = "";
    return untilDevice(this.#launch, {
      what: `ipaccess-config ${args.join(" ")} ${this.#address} to succeed`,
      timeoutMs: CONFIGURE_MS,
      check: async () => {
        const { status, output } = await this.#tool("ipaccess-config", [...args, this.#address], {
          until,
        });
        last = output.split("\n").slice(-3).join("\n");
        return status === 0 && output;
      },
      seen: () => last,
    });
  }

  async #tool(name: string, args: string[], options?: Partial<Command>): Promise<CommandResult> {
    const { run, scratch: cwd, signal } = this.#launch.scope;
    const program = await run.programs.get("osmo-bsc", name);
    run.programs.record(program);
    const command = [program.path, ...args];
    this.#launch.scope.log(command.join(" "));
    return runCommand({ command, cwd, env: program.env, signal, timeoutMs: TOOL_MS, ...options });
  }

  /** Connecting a UDP socket sends nothing, and shows the route that the kernel would take. */
  async #localAddress(): Promise<string> {
    const socket = createSocket("udp4");
    try {
      socket.connect(IPA_PORT, this.#address);
      await once(socket, "connect");
      return socket.address().address;
    } catch {
      const { label, id } = this.#launch.bts;
      throw new LabError(`This node has no route to ${label} at ${this.#address}`, id);
    } finally {
      socket.close();
    }
  }
}
