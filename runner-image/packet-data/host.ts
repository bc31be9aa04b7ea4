import type { Addresses, CommandOptions, CommandResult, Ping, PingOptions } from "../api/index.ts";
import { CheckFailed, UsageError } from "../host/errors.ts";
import type { TestScope } from "../host/scope/test-scope.ts";
import { Job } from "./job.ts";
import type { Namespace } from "./namespace.ts";
import { damageIn, longestPingMs, PING_DEFAULTS, pingCommand, summarisePing } from "./ping.ts";

/** One end of the packet network, where a test can run commands. */
export abstract class Host {
  readonly name: string;
  protected readonly scope: TestScope;
  readonly #jobs: Job[] = [];

  constructor(scope: TestScope, name: string) {
    this.scope = scope;
    this.name = name;
  }

  abstract addresses(): Promise<Addresses>;

  protected abstract namespace(): Promise<Namespace>;

  /** What may explain why its packets do not arrive, or "". */
  protected explainSilence(): Promise<string> {
    return Promise.resolve("");
  }

  /** Throws if the lab itself has lost packets since a time of `performance.now()`. */
  protected requireSoundLab(_since: number): void {}

  /** Whether a packet to the address would be answered at this end. */
  protected answersItself(_address: string): Promise<boolean> {
    return Promise.resolve(false);
  }

  spawn(command: string[]): Promise<Job> {
    return this.#start(command, command.join(" "));
  }

  async run(command: string[], options?: CommandOptions): Promise<CommandResult> {
    return (await this.spawn(command)).wait(options);
  }

  async ping(target: Host | string, options: PingOptions = {}): Promise<Ping> {
    const settings = { ...PING_DEFAULTS, ...options };
    const { count, maxLoss } = settings;
    const address = typeof target === "string" ? target : await this.addressOf(target, options);
    if (target === this || (await this.answersItself(address))) {
      throw new UsageError(`${this.name} cannot ping itself (${address}) through the air`);
    }
    const name = typeof target === "string" ? target : `${target.name} (${address})`;
    this.scope.progress(`${this.name} pings ${name}`);
    const began = performance.now();
    const job = await this.#start(pingCommand(address, settings), `ping ${address}`);
    const { stdout, stderr } = await job.wait({
      timeoutMs: longestPingMs(settings),
      mayFail: true,
    });
    const damage = damageIn(stdout);
    if (damage) {
      throw new CheckFailed(
        "BadTraffic",
        `${this.name} got a damaged reply from ${name}: ${damage}`,
      );
    }
    const result = summarisePing(stdout, count);
    if (count - result.received <= maxLoss * count) return result;
    const hosts = typeof target === "string" ? [this] : [this, target];
    for (const host of hosts) host.requireSoundLab(began);
    const reasons = await Promise.all(hosts.map((host) => host.explainSilence()));
    const account = `${this.name} got ${result.received} of ${count} replies from ${name}`;
    throw new CheckFailed(
      "BadTraffic",
      [account, stderr.split("\n")[0], ...reasons].filter(Boolean).join("; "),
    );
  }

  /** The other host's address in a family that both have. */
  protected async addressOf(other: Host, { ipv6 }: { ipv6?: boolean }): Promise<string> {
    const [own, theirs] = await Promise.all([this.addresses(), other.addresses()]);
    const families = ipv6 ? (["ipv6"] as const) : (["ipv4", "ipv6"] as const);
    const address = families.map((family) => own[family] && theirs[family]).find(Boolean);
    if (address) return address;
    const kind = ipv6 ? "an IPv6 address" : "an address of one family";
    throw new UsageError(`${this.name} and ${other.name} do not both have ${kind}`);
  }

  protected async stopJobs(): Promise<void> {
    await Promise.all(this.#jobs.splice(0).map((job) => job.stop()));
  }

  async #start(command: string[], title: string): Promise<Job> {
    const inside = (await this.namespace()).inside(command);
    const job = new Job(this.scope, `"${title}" on ${this.name}`, inside);
    this.#jobs.push(job);
    return job;
  }
}
