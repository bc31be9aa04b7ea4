import { Timeout } from "../../../core/waiting/deadline.ts";
import { Turns } from "../../../core/waiting/turns.ts";
import type { ContextOptions } from "../../api/index.ts";
import { LabError, Refused, UsageError } from "../../host/errors.ts";
import type { Internet } from "../../packet-data/internet.ts";
import { MethodError } from "./bus.ts";
import { type Device, setProperty } from "./device.ts";
import { objectList } from "./ofono.ts";
import { MANAGER, type Owner, PacketContext, removeContext } from "./packet-context.ts";

const INTERFACE_MS = 20_000;
export const DETACH_MS = 60_000;
/** T3380 is 30 s, and a phone asks five times. */
export const ACTIVATE_MS = 160_000;

/** Long before the first T3380, so a request that the build has lost cannot end as soon. */
const AT_ONCE_MS = 5000;

/** A modem's GPRS attach and its contexts, through ofono's ConnectionManager. */
export class PacketService {
  /** When it was last told to attach, by `performance.now()`. */
  askedAt = 0;
  readonly #device: Device;
  readonly #owner: Owner;
  readonly #turns = new Turns();
  readonly #contexts = new Set<PacketContext>();

  constructor(device: Device, internet: Internet, imsi: () => Promise<string>) {
    this.#device = device;
    this.#owner = { device, internet, imsi, forget: (context) => this.#contexts.delete(context) };
  }

  async isAttached(): Promise<boolean> {
    if (!(await this.claimsAttach())) return false;
    return (
      (await this.#device.askNetwork((network, imsi) => network.isPacketAttached(imsi))) ?? true
    );
  }

  async claimsAttach(): Promise<boolean> {
    return (await this.#device.properties(MANAGER)).Attached === true;
  }

  /** The modem has been switched off, which ends its contexts. */
  async reset(): Promise<void> {
    await Promise.all([...this.#contexts].map((context) => context.close()));
  }

  /** ofono remembers for each SIM whether to attach. A test must not depend on the one before it. */
  async holdBack(): Promise<void> {
    await this.#awaitManager();
    await this.#set("Powered", false);
  }

  attach({ roaming = true }: { roaming?: boolean } = {}): Promise<void> {
    return this.#turns.take(async () => {
      await this.#detach();
      this.askedAt = performance.now();
      await this.#set("RoamingAllowed", roaming);
      await this.#set("Powered", true);
    });
  }

  detach(): Promise<void> {
    return this.#turns.take(() => this.#detach());
  }

  activate(options: ContextOptions = {}): Promise<PacketContext> {
    return this.#turns.take(async () => {
      const { apn = "internet", protocol = "ip", user = "", password = "" } = options;
      const device = this.#device;
      device.scope.progress(`${device.label} activates a context for ${apn}`);
      await this.#awaitManager();
      if (!(await this.claimsAttach())) {
        throw new UsageError(
          `${device.label} cannot activate a context: attach it to the SGSN first`,
        );
      }
      await this.#removeUnused();
      const add = { interface: MANAGER, member: "AddContext", signature: "s", body: ["internet"] };
      const path = String((await device.call(add))[0]);
      const context = new PacketContext(this.#owner, path, apn);
      const values = {
        AccessPointName: apn,
        Protocol: protocol,
        // ofono's default is CHAP, which a modem may refuse without a user.
        AuthenticationMethod: user === "" ? "none" : "chap",
        Username: user,
        Password: password,
      };
      for (const [name, value] of Object.entries(values)) await context.set(name, value);
      await this.#switchOn(context, options);
      this.#contexts.add(context);
      return context;
    });
  }

  async #switchOn(context: PacketContext, options: ContextOptions): Promise<void> {
    const device = this.#device;
    const requests = (): Promise<number | undefined> =>
      device.askNetwork((network) => network.contextRequests());
    const mayNotAsk = options.protocol === "dual" && !device.planned.virtual;
    const before = mayNotAsk ? await requests() : undefined;
    const began = Date.now();
    try {
      await context.activate(options.timeoutMs ?? ACTIVATE_MS);
    } catch (error) {
      if (!(error instanceof MethodError || error instanceof Timeout)) throw error;
      const isAtOnce = error instanceof MethodError && Date.now() - began < AT_ONCE_MS;
      if (isAtOnce && before !== undefined && before === (await requests())) {
        throw new LabError(
          `${device.label} did not ask the network for a dual context (${error.message}): ` +
            "with a QMI modem that needs ofono 2.10 or later",
        );
      }
      const why = (await device.explain("context", began)) || error.message;
      const message = `${device.label} got no context for ${context.apn}: ${why}`;
      throw error instanceof Timeout ? new Timeout(message) : new Refused(message);
    }
  }

  async #detach(): Promise<void> {
    const device = this.#device;
    await this.#awaitManager();
    for (const context of this.#contexts) await context.deactivate();
    await this.#set("Powered", false);
    await device.scope.until({
      what: `${device.label} to detach from packet data`,
      timeoutMs: DETACH_MS,
      wakeOn: [device.changed],
      check: async () => !(await this.claimsAttach()),
    });
  }

  /** ofono stores contexts too, and has room for only so many. */
  async #removeUnused(): Promise<void> {
    const device = this.#device;
    const [known] = objectList.parse(
      await device.call({ interface: MANAGER, member: "GetContexts" }),
    );
    for (const [path, { Active }] of known) {
      if (Active !== true) await removeContext(device, path);
    }
  }

  async #set(name: string, value: boolean): Promise<void> {
    await this.#device.use("use packet data", setProperty(MANAGER, name, value));
  }

  async #awaitManager(): Promise<void> {
    const device = this.#device;
    const { label, planned, scope } = device;
    if (!planned.features?.includes("gprs")) {
      throw new UsageError(`${label} lacks the feature gprs: ask for that in suite.conf`);
    }
    await scope
      .until({
        what: `its ${MANAGER}`,
        timeoutMs: INTERFACE_MS,
        wakeOn: [device.changed],
        async check() {
          if ("Attached" in (await device.properties(MANAGER))) return true;
          if ((await device.properties("Modem")).Online === true) return false;
          throw new UsageError(
            `${label} cannot use packet data: it is off. Attach or connect it first`,
          );
        },
      })
      .catch((error: unknown) => {
        if (!(error instanceof Timeout)) throw error;
        const problem = `has no packet data: ${error.message}`;
        if (!planned.virtual) return device.fault(problem);
        throw new LabError(
          `${label} ${problem}. Restart the virtual lab after an upgrade or a new pool`,
        );
      });
  }
}
