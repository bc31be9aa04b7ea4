import type { Cipher } from "../../../core/lab/resources/values.ts";
import type { Plmn, WaitOptions } from "../../api/index.ts";
import type { Bts } from "../bts/bts.ts";
import type { Modem } from "../../phones/ofono/modem.ts";
import type { Element } from "../osmocom/element.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";
import type { Smsc } from "../smpp/smsc.ts";
import type { CellController } from "./cells.ts";
import type { SubscriberOptions, SubscriberRegister } from "./subscriber.ts";
import type { Switch } from "./switch.ts";

/** A channel is free a few seconds after its last use: T3109 and T3111 (TS 44.018 §11.1.2). */
export const RELEASE_MS = 20_000;
const RELEASE_POLL_MS = 250;

/** The daemons that play the roles of a core network. One daemon may play all three. */
export interface CoreParts {
  register: SubscriberRegister;
  switch: Switch;
  controller: CellController & { setEncryption(cipher: Cipher): void };
  /** Each daemon starts when those that it connects to are up, which spares it a retry timer. */
  daemons: { element: Element; after: Element[] }[];
}

/** A few words for each daemon that has any in use. */
async function resourcesHeldBy(elements: Element[]): Promise<string[]> {
  const holdings = async (element: Element): Promise<string[]> => {
    const resources = element.isRunning() ? await element.resourcesInUse() : [];
    return resources.length > 0 ? [`${element.name} still has ${resources.join(", ")}`] : [];
  };
  return (await Promise.all(elements.map(holdings))).flat();
}

/** A whole core network behind one object. */
export class Core {
  readonly address: string;
  readonly plmn: Plmn;
  readonly smsc: Smsc;
  readonly #scope: TestScope;
  readonly #parts: CoreParts;

  constructor(scope: TestScope, parts: CoreParts) {
    this.#scope = scope;
    this.#parts = parts;
    ({ address: this.address, plmn: this.plmn, smsc: this.smsc } = parts.switch);
  }

  async start(): Promise<void> {
    const starts = new Map<Element, Promise<void>>();
    for (const { element, after } of this.#parts.daemons) {
      const peers = Promise.all(after.flatMap((peer) => starts.get(peer) ?? []));
      starts.set(
        element,
        peers.then(() => element.start()),
      );
    }
    await Promise.all(starts.values());
  }

  async stop(): Promise<void> {
    for (const { element } of this.#parts.daemons.toReversed()) await element.stop();
  }

  isRunning(): boolean {
    return this.#parts.daemons.every(({ element }) => element.isRunning());
  }

  keepAlive(on?: boolean): void {
    for (const { element } of this.#parts.daemons) element.keepAlive(on);
  }

  async waitForRelease({ timeoutMs = RELEASE_MS }: WaitOptions = {}): Promise<void> {
    const elements = this.#parts.daemons.map(({ element }) => element);
    let held: string[] = [];
    await this.#scope.until({
      what: "the network to release what it has taken",
      timeoutMs,
      pollMs: RELEASE_POLL_MS,
      check: async () => (held = await resourcesHeldBy(elements)).length === 0,
      seen: () => held.join("; "),
    });
  }

  async attach(...modems: Modem[]): Promise<Modem[]> {
    const names =
      modems.length > 4 ? `${modems.length} modems` : modems.map((modem) => modem.label).join(", ");
    this.#scope.progress(`attaching ${names}`);
    await Promise.all(
      modems.map(async (modem) => {
        const { register } = this.#parts;
        if (!register.isOnDemand) await this.addSubscriber(modem);
        await modem.connect(this.plmn);
        await this.waitForAttach(modem);
        if (register.isOnDemand) await register.numberOf?.(modem);
      }),
    );
    return modems;
  }

  setEncryption(cipher: Cipher): void {
    this.#parts.switch.setEncryption(cipher);
    this.#parts.controller.setEncryption(cipher);
  }

  addSubscriber(modem: Modem, options?: SubscriberOptions): Promise<string> {
    return this.#parts.register.addSubscriber(modem, options);
  }

  deleteSubscriber(modem: Modem): Promise<void> {
    return this.#parts.register.deleteSubscriber(modem);
  }

  attachedImsis(): Promise<string[]> {
    return this.#parts.switch.attachedImsis();
  }

  isAttached(...modems: Modem[]): Promise<boolean> {
    return this.#parts.switch.isAttached(...modems);
  }

  waitForAttach(modem: Modem, options?: WaitOptions): Promise<void> {
    return this.#parts.switch.waitForAttach(modem, options);
  }

  waitForDetach(modem: Modem, options?: WaitOptions): Promise<void> {
    return this.#parts.switch.waitForDetach(modem, options);
  }

  waitForReject(modem: Modem, options?: WaitOptions): Promise<string> {
    return this.#parts.switch.waitForReject(modem, options);
  }

  addBts(bts: Bts): void {
    this.#parts.controller.addBts(bts);
  }

  isBtsConnected(bts: Bts): Promise<boolean> {
    return this.#parts.controller.isBtsConnected(bts);
  }

  waitForBts(bts: Bts, options?: WaitOptions): Promise<void> {
    return this.#parts.controller.waitForBts(bts, options);
  }
}
