import { DAEMONS } from "../../../core/lab/resources/daemons.ts";
import { INTERFACES } from "../../../gsm/capture/interfaces.ts";
import { Pulse } from "../../../core/waiting/pulse.ts";
import type { ContextState, WaitOptions } from "../../api/index.ts";
import type { Bts } from "../bts/bts.ts";
import { LabInterruption, labLimit, Refused, UsageError } from "../../host/errors.ts";
import type { Modem } from "../../phones/ofono/modem.ts";
import type { Place } from "../osmocom/element-kind.ts";
import { Element } from "../osmocom/element.ts";
import type { LogLevels } from "../osmocom/log-levels.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";
import { LINK_POLL_MS } from "./cells.ts";
import type { Ggsn } from "./ggsn.ts";
import type { Hlr } from "./hlr.ts";
import {
  demandsCipher,
  isUnblocked,
  parseContexts,
  parseMobility,
  parseRejection,
} from "./sgsn-output.ts";
import { REAL_ATTACH_MS } from "./switch.ts";

const KIND = {
  ...DAEMONS.sgsn,
  reads: (): LogLevels => ({ mm: "notice" }),
};
/** BVCI 0 is for signalling, and 1 for multicast (TS 48.018 §5.4.1). */
const FIRST_BVCI = 2;
export const GB_MS = 60_000;
const STATE_POLL_MS = 100;
/** The ASP and the AS that it makes up when its configuration has none. */
const MADE_UP_IU_LINK = /^(asp-clnt-\S+) +(as-clnt-\S+)?/m;

export interface SgsnPeers {
  hlr: Hlr;
  /** A network's own SGSN may have none. */
  ggsn: Ggsn | undefined;
}

export class Sgsn extends Element {
  readonly #peers: SgsnPeers;
  readonly #cells: Bts[] = [];
  readonly #rejections = new Map<string, { reason: string; at: number }>();
  readonly #rejected = new Pulse();
  #authenticates = true;
  #readySeconds: number | undefined;

  constructor(scope: TestScope, place: Place, peers: SgsnPeers) {
    super(scope, KIND, place);
    this.#peers = peers;
    peers.ggsn?.internet.witnesses.push((imsi) => this.#describeTraffic(imsi));
    peers.ggsn?.internet.lossChecks.push((since) => this.#requireTimelyBlocks(since));
  }

  async addBts(bts: Bts): Promise<void> {
    const number = this.#cells.length;
    const sgsn = { address: this.address, port: INTERFACES.Gb.port };
    this.#cells.push(bts);
    bts.joinSgsn({ sgsn, bvci: this.#bvciOf(bts), routing_area: 1 + number });
    await bts.chooseBscType();
  }

  async waitForBts(bts: Bts, { timeoutMs = GB_MS }: WaitOptions = {}): Promise<void> {
    if (!this.#cells.includes(bts))
      throw new UsageError(`${bts.label} was not added to ${this.name}`);
    if (!bts.hasPacketData) throw new UsageError(`${bts.label} has the gprs_mode none`);
    await this.scope.until({
      what: `the PCU of ${bts.label} to connect to ${this.name}`,
      timeoutMs,
      pollMs: LINK_POLL_MS,
      check: () => this.#hasLink(bts),
      seen: () => (bts.pcu().isRunning() ? "its cell is not unblocked there" : "it is not running"),
    });
  }

  async attach(modem: Modem, options?: WaitOptions): Promise<void> {
    await modem.attachPacket();
    await this.waitForAttach(modem, options);
  }

  async isAttached(...modems: Modem[]): Promise<boolean> {
    const states = await Promise.all(
      modems.map(async (modem) => this.mobilityOf(await modem.imsi())),
    );
    return states.every(({ attached }) => attached);
  }

  async waitForAttach(modem: Modem, options: WaitOptions = {}): Promise<void> {
    const imsi = await modem.imsi();
    await this.#requireNoCipher(modem);
    const lack = this.#authenticates && !modem.ki() ? ". It has no Ki to authenticate with" : "";
    await this.#waitFor(modem, `${modem.label} to attach to ${this.name}`, {
      timeoutMs: modem.planned.virtual ? undefined : REAL_ATTACH_MS,
      ...options,
      check: async () => {
        const reason = this.#rejectionOf(modem, imsi);
        if (reason)
          throw new Refused(
            `${this.name} rejected ${modem.label} (IMSI ${imsi}): ${reason}${lack}`,
          );
        return (await modem.claimsPacketAttach()) && this.isAttached(modem);
      },
    });
  }

  async waitForDetach(modem: Modem, options: WaitOptions = {}): Promise<void> {
    const check = async (): Promise<boolean> => !(await this.isAttached(modem));
    await this.#waitFor(modem, `${modem.label} to detach from ${this.name}`, { ...options, check });
  }

  async waitForReject(modem: Modem, options: WaitOptions = {}): Promise<string> {
    const imsi = await modem.imsi();
    return this.#waitFor(modem, `${this.name} to reject ${modem.label}`, {
      ...options,
      check: async () => {
        const reason = this.#rejectionOf(modem, imsi);
        if (reason || !(await modem.claimsPacketAttach())) return reason;
        if (await this.isAttached(modem)) throw new Refused(`${this.name} accepted ${modem.label}`);
        return undefined;
      },
    });
  }

  setAuthentication(required: boolean): void {
    this.requireNotStarted("set authentication");
    this.#authenticates = required;
  }

  async setReadyTimer(seconds: number): Promise<void> {
    this.#readySeconds = seconds;
    if (this.isRunning()) await this.configure("sgsn", `timer 3314 ${seconds}`);
  }

  async waitForStandby(modem: Modem, options: WaitOptions = {}): Promise<void> {
    const imsi = await modem.imsi();
    const check = async (): Promise<boolean> => (await this.mobilityOf(imsi)).standby;
    await this.#waitFor(modem, `${modem.label} to go to standby`, { ...options, check });
  }

  async contexts(): Promise<ContextState[]> {
    return parseContexts(await this.vty("show pdp-context all"));
  }

  async waitForUplink(modem: Modem, bytes: number, options: WaitOptions = {}): Promise<void> {
    const imsi = await modem.imsi();
    const received = async (): Promise<number> =>
      (await this.contextsOf(imsi)).reduce((sum, { uplinkBytes }) => sum + uplinkBytes, 0);
    const goal = (await received()) + bytes;
    const check = async (): Promise<boolean> => (await received()) >= goal;
    await this.#waitFor(modem, `${bytes} more bytes from ${modem.label}`, { ...options, check });
  }

  /** A build with 3G would call for ever at the node's own STP. One without knows no setting for it. */
  protected override async onStarted(): Promise<void> {
    if (this.file) return;
    const lines = await this.vty("show cs7 instance 0 asp").catch((error: unknown) => {
      if (error instanceof Refused) return [];
      throw error;
    });
    const [, link, server] = MADE_UP_IU_LINK.exec(lines.join("\n")) ?? [];
    if (!link) return;
    // Releases that show its AS also insist that it leaves that first.
    const leaving = server ? [`as ${server} m3ua`, `no asp ${link}`, "exit"] : [];
    await this.configure("cs7 instance 0", ...leaving, `no asp ${link}`);
  }

  protected override onLogLine(line: string): void {
    const rejection = parseRejection(line);
    if (!rejection) return;
    this.#rejections.set(rejection.imsi, { reason: rejection.reason, at: performance.now() });
    this.#rejected.fire();
  }

  protected configuration(): object {
    const { hlr, ggsn } = this.#peers;
    return {
      hlr: hlr.address,
      ggsn: ggsn?.address,
      port: INTERFACES.Gb.port,
      authentication: this.#authenticates ? "required" : "optional",
      ready_timer: this.#readySeconds,
    };
  }

  #waitFor<T>(
    modem: Modem,
    what: string,
    wait: WaitOptions & { check(): Promise<T | undefined | false> },
  ): Promise<T> {
    return this.scope.until({
      what,
      ...wait,
      pollMs: STATE_POLL_MS,
      wakeOn: [modem.changed, this.#rejected],
      seen: async () =>
        `${await modem.describePacket()}; ${await this.#describeTraffic(await modem.imsi())}`,
    });
  }

  #requireTimelyBlocks(since: number): void {
    const cell = this.#cells.find(({ lateBlocks }) => lateBlocks.haveCostPacketsSince(since));
    if (!cell) return;
    throw new LabInterruption(
      `the node was too busy for ${cell.label}, whose PCU's blocks came too late and cost a ping`,
    );
  }

  async #requireNoCipher({ planned, label }: Modem): Promise<void> {
    if (!planned.virtual || !demandsCipher(await this.vty("show running-config"))) return;
    throw labLimit(`a software phone has no GEA, which ${this.name} demands (${label})`);
  }

  #rejectionOf(modem: Modem, imsi: string): string | undefined {
    const latest = this.#rejections.get(imsi);
    return latest && latest.at > modem.packetAskedAt ? latest.reason : undefined;
  }

  async #hasLink(bts: Bts): Promise<boolean> {
    return isUnblocked(await this.vty("show bssgp"), this.#bvciOf(bts));
  }

  #bvciOf(bts: Bts): number {
    return bts.inFolder?.gb?.bvci ?? FIRST_BVCI + this.#cells.indexOf(bts);
  }

  async mobilityOf(imsi: string): Promise<ReturnType<typeof parseMobility>> {
    return parseMobility(await this.vty("show mm-context all"), imsi);
  }

  async contextsOf(imsi: string): Promise<ContextState[]> {
    return (await this.contexts()).filter((context) => context.imsi === imsi);
  }

  async #describeTraffic(imsi: string): Promise<string> {
    const { ggsn } = this.#peers;
    const pcus = this.#cells.filter((bts) => bts.hasPacketData).map((bts) => bts.pcu());
    const down = [...pcus, this, ...(ggsn ? [ggsn] : [])].filter((element) => !element.isRunning());
    if (down.length > 0) return down.map(({ name }) => `${name} is not running`).join(", ");
    if (!(await this.mobilityOf(imsi)).attached) return `${this.name} does not list IMSI ${imsi}`;
    const counts = (await this.contextsOf(imsi)).map(
      ({ uplinkBytes, downlinkBytes }) => `${uplinkBytes} bytes up and ${downlinkBytes} down`,
    );
    const passed = counts.length > 0 ? `has passed ${counts.join(", ")}` : "has no context";
    return `${this.name} ${passed} for IMSI ${imsi}`;
  }
}
