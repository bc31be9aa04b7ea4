import { z } from "zod";
import type { Addresses, Iperf3Options, Throughput } from "../../api/index.ts";
import { LabError, Refused, UsageError } from "../../host/errors.ts";
import { Host } from "../../packet-data/host.ts";
import type { Internet } from "../../packet-data/internet.ts";
import { measure } from "../../packet-data/iperf3.ts";
import {
  type LinkSettings,
  type ModemLink,
  openLink,
} from "../../packet-data/context-interface.ts";
import type { Namespace } from "../../packet-data/namespace.ts";
import { shieldNode } from "../../packet-data/shield.ts";
import { ignoring } from "./bus.ts";
import { type Device, setProperty } from "./device.ts";
import { properties } from "./ofono.ts";

export const MANAGER = "ConnectionManager";
const CONTEXT = "ConnectionContext";
/** T3390 is 8 s, and a phone asks five times. */
export const DEACTIVATE_MS = 60_000;
/** Older trouble does not explain why packets are missing now. */
const RECENT_MS = 30_000;

/** These go into commands, so they are checked. */
const address = z.union([z.ipv4(), z.ipv6()]).optional().catch(undefined);
const familySettings = z
  .object({ Interface: z.string().regex(/^[\w.-]{1,15}$/), Address: address, Gateway: address })
  .optional()
  .catch(undefined);

export function interfaceOf(context: Record<string, unknown>): string | undefined {
  const [ipv4, ipv6] = familiesOf(context);
  return ipv4?.Interface ?? ipv6?.Interface;
}

function familiesOf(context: Record<string, unknown>): z.infer<typeof familySettings>[] {
  return [context.Settings, context["IPv6.Settings"]].map((each) => familySettings.parse(each));
}

export interface Owner {
  device: Device;
  internet: Internet;
  imsi(): Promise<string>;
  forget(context: PacketContext): void;
}

/** A PDP context of a modem, and the namespace in which a test uses it. */
export class PacketContext extends Host {
  readonly path: string;
  readonly apn: string;
  readonly #owner: Owner;
  #settings: LinkSettings | undefined;
  #link: Promise<ModemLink> | undefined;
  #unshield: (() => unknown) | undefined;
  #isClosed = false;

  constructor(owner: Owner, path: string, apn: string) {
    super(owner.device.scope, owner.device.label);
    this.#owner = owner;
    this.path = path;
    this.apn = apn;
  }

  async set(name: string, value: string | boolean, timeoutMs?: number): Promise<void> {
    const call = setProperty(CONTEXT, name, value);
    const limits = { timeoutMs, signal: this.scope.signal };
    await this.#owner.device.call({ path: this.path, ...call }, limits);
  }

  async activate(timeoutMs: number): Promise<void> {
    await this.set("Active", true, timeoutMs);
    this.#settings = await this.#readSettings();
    if (!this.#settings) return;
    const { node } = this.#owner.device.ofono;
    // ofono has raised the interface, and its node is about to ask for a router on it.
    if (node) {
      const { port, likeness, close } = await node.packets(this.path);
      this.scope.teardown.add(`the packets of ${this.name}`, close);
      this.#settings = { ...this.#settings, phonePort: port, likeness };
      this.#unshield = close;
    } else if (this.#settings.phonePort === undefined)
      this.#unshield = await shieldNode(this.scope, this.#settings.name);
  }

  async isActive(): Promise<boolean> {
    if (this.#isClosed || (await this.#properties()).Active !== true) return false;
    const { device } = this.#owner;
    return (await device.askNetwork((network, imsi) => network.hasContext(imsi, this.apn))) ?? true;
  }

  async deactivate(): Promise<void> {
    if (this.#isClosed) return;
    this.scope.progress(`${this.name} deactivates its context for ${this.apn}`);
    await this.#leave();
    await this.set("Active", false, DEACTIVATE_MS);
    await this.#unshield?.();
    await removeContext(this.#owner.device, this.path);
  }

  /** For a context that has ended with its modem's power. */
  async close(): Promise<void> {
    await this.#leave();
    await this.#unshield?.();
  }

  /** Ends its commands and its namespace. */
  async #leave(): Promise<void> {
    this.#isClosed = true;
    this.#owner.forget(this);
    await this.stopJobs();
    await (await this.#link?.catch(() => undefined))?.namespace.close();
  }

  async addresses(): Promise<Addresses> {
    return (await this.#open()).addresses;
  }

  async iperf3(options: Iperf3Options = {}): Promise<Throughput> {
    const { internet: server } = this.#owner;
    const address = await this.addressOf(server, options);
    this.scope.progress(`${this.name} ${options.direction ?? "up"}loads with iperf3`);
    return measure(
      { client: this, server, address, explain: () => this.explainSilence() },
      options,
    );
  }

  protected async namespace(): Promise<Namespace> {
    return (await this.#open()).namespace;
  }

  protected override async explainSilence(): Promise<string> {
    const { device, internet } = this.#owner;
    const imsi = await this.#owner.imsi();
    const accounts = await Promise.all(internet.witnesses.map((witness) => witness(imsi)));
    const own = await device.explain("data", Date.now() - RECENT_MS);
    return [own && `${this.name}: ${own}`, ...accounts].filter(Boolean).join("; ");
  }

  protected override requireSoundLab(since: number): void {
    for (const check of this.#owner.internet.lossChecks) check(since);
  }

  #open(): Promise<ModemLink> {
    if (this.#isClosed) throw new UsageError(`${this.name}'s context for ${this.apn} has ended`);
    if (!this.#settings) throw new LabError(`ofono names no interface for ${this.name}'s context`);
    return (this.#link ??= openLink(this.scope, this.name, this.#settings));
  }

  async #properties(): Promise<Record<string, unknown>> {
    const call = { path: this.path, interface: CONTEXT, member: "GetProperties" };
    return properties.parse((await this.#owner.device.call(call))[0]);
  }

  async #readSettings(): Promise<LinkSettings | undefined> {
    const { device } = this.#owner;
    const values = await this.#properties();
    const [ipv4, ipv6] = familiesOf(values);
    const name = interfaceOf(values);
    if (name === undefined) return undefined;
    if (!device.planned.virtual) {
      const family = (given: typeof ipv4): LinkSettings["ipv4"] =>
        given && { address: given.Address, gateway: given.Gateway };
      return { name, ipv4: family(ipv4), ipv6: family(ipv6) };
    }
    // ofono's driver for software phones knows no address.
    const told = await device.software.ask("Context", {});
    if (!told) throw new Refused(`${this.name}'s context for ${this.apn} has ended at once`);
    const family = (given: string | undefined): LinkSettings["ipv4"] =>
      given === undefined ? undefined : { address: given };
    return { name, phonePort: told.port, ipv4: family(told.ipv4), ipv6: family(told.linkLocal) };
  }
}

export async function removeContext(device: Device, path: string): Promise<void> {
  const call = { interface: MANAGER, member: "RemoveContext", signature: "o", body: [path] };
  await device.call(call).catch(ignoring());
}
