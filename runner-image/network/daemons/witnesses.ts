import type { NetworkCall, NetworkView } from "../../phones/ofono/network-view.ts";
import { formatPlmn } from "../../phones/ofono/network-selection.ts";
import type { Element } from "../osmocom/element.ts";
import type { Bsc } from "./bsc.ts";
import { mayHaveChannel } from "./channels.ts";
import { Msc } from "./msc.ts";
import type { OsmoNitb } from "./osmo-nitb.ts";
import type { Sgsn } from "./sgsn.ts";
import type { Switch } from "./switch.ts";

/** The daemons of one test that can confirm what a modem says. */
export class Witnesses implements NetworkView {
  readonly controllers: (Bsc | OsmoNitb)[] = [];
  readonly switches: Switch[] = [];
  readonly sgsns: Sgsn[] = [];

  get hasPacketData(): boolean {
    return this.sgsns.length > 0;
  }

  async callOf(imsi: string): Promise<NetworkCall | undefined> {
    const hasChannel = await anyOf(this.controllers, async (controller) =>
      mayHaveChannel(await controller.vty("show lchan"), imsi),
    );
    if (!hasChannel) return hasChannel === false ? "gone" : undefined;
    // Speech goes on without an MSC, and osmo-nitb does not list its calls.
    const states = await Promise.all(
      this.switches.map(async (each) =>
        each instanceof Msc ? ask(each, () => each.callOf(imsi)) : undefined,
      ),
    );
    if (states.includes("active")) return "active";
    return states.every((state) => state === "gone") ? "gone" : "present";
  }

  isRegistered(imsi: string, plmn: string | undefined): Promise<boolean | undefined> {
    // Without a cell of the test's, it can only be on somebody else's network.
    if (this.controllers.every(({ cells }) => cells.isEmpty)) return Promise.resolve(undefined);
    const own = this.switches.filter((each) => [undefined, formatPlmn(each.plmn)].includes(plmn));
    return anyOf(own, async (each) => (await each.attachedImsis()).includes(imsi));
  }

  isPacketAttached(imsi: string): Promise<boolean | undefined> {
    return anyOf(this.sgsns, async (sgsn) => (await sgsn.mobilityOf(imsi)).attached);
  }

  async contextRequests(): Promise<number | undefined> {
    const counter = "rate_ctr.abs.sgsn.0.pdp:activate_requested";
    const answers = await Promise.all(
      this.sgsns.map((sgsn) => ask(sgsn, () => sgsn.ctrl(counter))),
    );
    const counts = answers.filter((answer) => answer !== undefined).map(Number);
    return counts.length > 0 ? counts.reduce((sum, count) => sum + count) : undefined;
  }

  hasContext(imsi: string, apn: string): Promise<boolean | undefined> {
    return anyOf(this.sgsns, async (sgsn) =>
      (await sgsn.contextsOf(imsi)).some((held) => held.apn.toLowerCase() === apn.toLowerCase()),
    );
  }
}

/** A daemon that is not running holds nothing. */
async function anyOf<E extends Element>(
  elements: E[],
  holds: (element: E) => Promise<boolean>,
): Promise<boolean | undefined> {
  const answers = await Promise.all(elements.map((each) => ask(each, () => holds(each))));
  return elements.length > 0 ? answers.includes(true) : undefined;
}

/** The test may stop a daemon at any moment. */
async function ask<T>(element: Element, question: () => Promise<T>): Promise<T | undefined> {
  try {
    return element.isRunning() ? await question() : undefined;
  } catch (error) {
    if (element.isRunning()) throw error;
    return undefined;
  }
}
