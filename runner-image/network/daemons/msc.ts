import { join } from "node:path";
import { DAEMONS } from "../../../core/lab/resources/daemons.ts";
import type { NetSettings } from "../../../core/lab/config/settings.ts";
import type { OsmuxUse } from "../../api/index.ts";
import { isAtLeast } from "../../host/builds/programs.ts";
import { Refused } from "../../host/errors.ts";
import { confinedPath } from "../../host/process/confinement.ts";
import type { NetworkCall } from "../../phones/ofono/network-view.ts";
import type { Place } from "../osmocom/element-kind.ts";
import type { LogLevels } from "../osmocom/log-levels.ts";
import type { Pbx } from "../pbx/pbx.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";
import type { Cells } from "./cells.ts";
import { provideDatabase } from "./database.ts";
import type { Hlr } from "./hlr.ts";
import type { Mgw } from "./mgw.ts";
import {
  sccpConnections,
  SHOW_SCCP,
  type Signalling,
  type SignallingPoint,
  type Stp,
} from "./stp.ts";
import { Switch } from "./switch.ts";

// After SIGTERM, osmo-msc ends only when something wakes it up again.
const KIND = {
  ...DAEMONS.msc,
  // Only its log tells of rejected subscribers, and of a BSC that has not reset its link.
  reads: (): LogLevels => ({ mm: "debug", vlr: "debug", bssap: "notice" }),
};
/** The first release that is known to show a transaction's subscriber and type in this form. */
const LISTS_CALLS = "1.9";

/** In the folder where it works. */
const MNCC_SOCKET = "mncc.sock";
const DATABASE = "sms.db";
const NO_PBX = /receives MNCC_SETUP_IND .* socket is gone/;

export interface MscPeers {
  hlr: Hlr;
  mgw: Mgw;
  stp?: Stp | undefined;
  signalling: Signalling;
}

export class Msc extends Switch {
  readonly peers: MscPeers;
  readonly point: SignallingPoint;
  readonly controllers: { isRunning(): boolean; cells: Cells }[] = [];
  #osmux: OsmuxUse = "off";
  #emergencyNumber = "";
  #pbx: { pbx: Pbx; socket: string } | undefined;

  constructor(scope: TestScope, place: Place, peers: MscPeers, net: NetSettings) {
    super(scope, KIND, place, net);
    this.peers = peers;
    this.point = peers.signalling.addPoint(KIND.role, this, peers.stp);
  }

  get pointCode(): string {
    return this.point.point_code;
  }

  setAuthentication(required: boolean): void {
    this.requireNotStarted("set authentication");
    this.net.authentication = required ? "required" : "optional";
  }

  setOsmux(use: OsmuxUse): void {
    this.requireNotStarted("set Osmux");
    this.#osmux = use;
  }

  setPbx(pbx: Pbx): void {
    this.addConfig("msc", ` mncc external ${MNCC_SOCKET}`);
    this.servePbx(pbx, MNCC_SOCKET);
  }

  /** For a configuration that names this socket. */
  servePbx(pbx: Pbx, socket: string): void {
    this.#pbx = { pbx, socket };
  }

  async setEmergencyNumber(msisdn: string): Promise<void> {
    this.#emergencyNumber = msisdn;
    if (!this.isRunning()) return;
    await this.vty("configure terminal", "msc", `emergency-call route-to-msisdn ${msisdn}`);
  }

  /** Gives `undefined` if this release does not tell. */
  async callOf(imsi: string): Promise<NetworkCall | undefined> {
    if (!isAtLeast((await this.program()).version, LISTS_CALLS)) return undefined;
    const states = (await this.vty("show transaction"))
      .join("\n")
      .split(/^(?= *Transaction #)/m)
      .filter((entry) => new RegExp(`IMSI-${imsi}\\b`).test(entry) && /Type: CC$/m.test(entry))
      .map((entry) => /Protocol specific: (\S+)/.exec(entry)?.[1]);
    if (states.length === 0) return "gone";
    return states.every((state) => state === "ACTIVE") ? "active" : "present";
  }

  override async resourcesInUse(): Promise<string[]> {
    const lines = await Promise.all(
      ["show connection", "show transaction"].map((command) => this.vtyIfKnown(command)),
    );
    const entries = lines
      .flat()
      .join("\n")
      .split(/^(?= *(?:Connection|Transaction) #)/m);
    const held = entries.flatMap((entry) => {
      const [, kind] = /^ *(\w+) #/.exec(entry) ?? [];
      const owner = /IMSI-(\d+)/.exec(entry)?.[1];
      return kind ? `a ${kind.toLowerCase()}${owner ? ` of IMSI ${owner}` : ""}` : [];
    });
    return [...held, ...sccpConnections(await this.vtyIfKnown(SHOW_SCCP))];
  }

  protected override async onStarted(): Promise<void> {
    const { name, address, scope } = this;
    const { pbx, socket = "" } = this.#pbx ?? {};
    await pbx?.serve({ name, address, path: confinedPath(scope, name, socket) });
  }

  protected override addedConfig(rendered: string): string[] {
    const own = this.file ? ["smsc", ` database ${DATABASE}`] : [];
    return [...super.addedConfig(rendered), ...own];
  }

  protected override extraArguments(): string[] {
    if (this.file) provideDatabase(this.file, join(this.scope.scratch, this.name, DATABASE));
    return [];
  }

  /** The phone would hear nothing for half a minute, and not learn why. */
  protected override onLogLine(line: string): void {
    super.onLogLine(line);
    if (!NO_PBX.test(line)) return;
    const remedy = this.#pbx ? "the PBX is not connected" : "give the network a PBX with lab.pbx()";
    this.scope.end(
      new Refused(
        `${this.name} has a call for its external MNCC socket, which has no peer: ${remedy}`,
      ),
    );
  }

  protected override servedArfcns(): number[] {
    const { hlr, signalling } = this.peers;
    const daemons = [this, hlr, ...signalling.stps, ...this.controllers];
    const isWhole = daemons.every((daemon) => daemon.isRunning());
    return isWhole ? this.controllers.flatMap(({ cells }) => cells.arfcns) : [];
  }

  protected override beforeReturn(): Promise<void> {
    return this.peers.signalling.untilForgotten(this.point);
  }

  protected configuration(): object {
    const { hlr, mgw, signalling } = this.peers;
    return {
      net: this.net,
      point: this.point,
      // A test of SMPP alone needs no A interface. The MSC then keeps trying its own address.
      stp: signalling.stps.length > 0 ? signalling.stpOf(this.point).address : this.address,
      hlr: hlr.address,
      mgw: mgw.address,
      osmux: this.#osmux,
      emergency_number: this.#emergencyNumber,
      smpp: this.smsc.configuration(),
    };
  }
}
