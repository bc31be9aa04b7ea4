import type { NetSettings } from "../../../core/lab/config/settings.ts";
import type { Cipher } from "../../../core/lab/resources/values.ts";
import { Pulse } from "../../../core/waiting/pulse.ts";
import type { Plmn, WaitOptions } from "../../api/index.ts";
import { labLimit, Refused } from "../../host/errors.ts";
import type { Modem } from "../../phones/ofono/modem.ts";
import type { ElementKind, Place } from "../osmocom/element-kind.ts";
import { Element } from "../osmocom/element.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";
import { skipOnFolder } from "../../host/scope/unsuited.ts";
import { Smsc } from "../smpp/smsc.ts";
import { Attempts } from "./attempts.ts";
import { Rejections } from "./rejections.ts";

/** No event tells of a change in the list of attached subscribers. */
const LIST_POLL_MS = 200;

/** A QMI modem takes minutes to scan all its bands. */
export const REAL_ATTACH_MS = 300_000;

export function plmnOf({ mcc, mnc }: NetSettings): Plmn {
  return { mcc: mcc.padStart(3, "0"), mnc: mnc.padStart(2, "0") };
}

/** What osmo-msc and osmo-nitb have in common: a visitor register and an SMSC. */
export abstract class Switch extends Element {
  readonly plmn: Plmn;
  readonly smsc = new Smsc(this);
  protected readonly net: NetSettings;
  readonly #rejections = new Rejections();
  readonly #rejected = new Pulse();

  constructor(scope: TestScope, kind: ElementKind, place: Place, net: NetSettings) {
    super(scope, kind, place);
    this.plmn = plmnOf(net);
    this.net = { ...net, ...this.plmn };
  }

  setEncryption(cipher: Cipher): void {
    this.requireNotStarted("set the cipher");
    this.net.encryption = cipher;
  }

  async attachedImsis(): Promise<string[]> {
    const entries = [...(await this.ctrl("subscriber-list-active-v1")).matchAll(/^(\d+),(\d*)/gm)];
    for (const [, imsi = "", msisdn = ""] of entries) this.scope.numbers.set(imsi, msisdn);
    return entries.map(([, imsi = ""]) => imsi);
  }

  async isAttached(...modems: Modem[]): Promise<boolean> {
    const imsis = await Promise.all(modems.map((modem) => modem.imsi()));
    const attached = await this.attachedImsis();
    return imsis.every((imsi) => attached.includes(imsi));
  }

  async waitForAttach(modem: Modem, options: WaitOptions = {}): Promise<void> {
    if (modem.planned.virtual && this.net.encryption === "a5_4") {
      throw labLimit(`a software phone has no A5/4, which ${this.name} demands (${modem.label})`);
    }
    const imsi = await modem.imsi();
    const attempts = new Attempts(modem);
    await this.scope.until({
      what: `${modem.label} to attach`,
      timeoutMs: modem.planned.virtual ? undefined : REAL_ATTACH_MS,
      ...options,
      pollMs: LIST_POLL_MS,
      wakeOn: [modem.changed, this.#rejected],
      check: async () => {
        const reason = this.#rejections.since(imsi, modem.connectedAt);
        if (reason) {
          const who = `${modem.label} (IMSI ${imsi}${modem.provisioned ? "" : ", missing from the HLR"})`;
          throw new Refused(`The network rejected ${who}: ${reason}`);
        }
        if (await modem.claimsRegistration(this.plmn)) return this.isAttached(modem);
        if (options.timeoutMs === undefined) await this.#requireHope(modem, attempts);
        return false;
      },
      seen: () => this.#describe(modem),
    });
  }

  async waitForDetach(modem: Modem, options: WaitOptions = {}): Promise<void> {
    await this.scope.until({
      what: `${modem.label} to detach`,
      ...options,
      pollMs: LIST_POLL_MS,
      check: async () => !(await this.isAttached(modem)),
      seen: () => this.#describe(modem),
    });
  }

  async waitForReject(modem: Modem, options: WaitOptions = {}): Promise<string> {
    skipOnFolder(this.scope, "it assumes whom the network rejects, and with which cause");
    const imsi = await modem.imsi();
    return this.scope.until({
      what: `the network to reject ${modem.label}`,
      ...options,
      wakeOn: [modem.changed, this.#rejected],
      check: async () => {
        const reason = this.#rejections.since(imsi, modem.connectedAt);
        if (reason || !(await modem.claimsRegistration(this.plmn))) return reason;
        if (await this.isAttached(modem)) throw new Refused(`The network accepted ${modem.label}`);
        return undefined;
      },
      seen: () => this.#describe(modem),
    });
  }

  protected override onLogLine(line: string): void {
    if (this.#rejections.read(line)) this.#rejected.fire();
  }

  /** Those of the cells that it serves, while all daemons that a location update needs are up. */
  protected servedArfcns(): number[] {
    return [];
  }

  async #requireHope(modem: Modem, attempts: Attempts): Promise<void> {
    if (modem.software.failedUpdates.length === 0) return;
    const arfcns = this.servedArfcns();
    const visitors = arfcns.length > 0 ? (await this.attachedImsis()).length : 0;
    const count = attempts.exhausted(arfcns, visitors);
    if (!count) return;
    const why = await this.#describe(modem);
    throw new Refused(`${modem.label} has tried ${count} times to attach: ${why}`);
  }

  async #describe(modem: Modem): Promise<string> {
    const listed = (await this.isAttached(modem)) ? "lists" : "does not list";
    return `${await modem.describe()}; ${this.name} ${listed} it`;
  }
}
