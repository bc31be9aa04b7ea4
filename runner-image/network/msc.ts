import type { NetSettings } from "../../core/config/settings.ts";
import type { OsmuxUse } from "../api/index.ts";
import type { TestScope } from "../scope/test-scope.ts";
import type { Hlr } from "./hlr.ts";
import type { Mgw } from "./mgw.ts";
import type { Signalling, SignallingPoint, Stp } from "./stp.ts";
import { Switch } from "./switch.ts";

const KIND = { role: "msc", program: "osmo-msc", vtyPort: 4254, ctrlPort: 4255, stopGraceMs: 0 };

export interface MscPeers {
  hlr: Hlr;
  mgw: Mgw;
  stp?: Stp | undefined;
  signalling: Signalling;
}

export class Msc extends Switch {
  readonly peers: MscPeers;
  readonly point: SignallingPoint;
  #osmux: OsmuxUse = "off";
  #emergencyNumber = "";

  constructor(scope: TestScope, address: string, peers: MscPeers, net: NetSettings) {
    super(scope, KIND, address, net);
    this.peers = peers;
    this.point = peers.signalling.addPoint(KIND.role, address, peers.stp);
  }

  setAuthentication(required: boolean): void {
    this.requireNotStarted("set authentication");
    this.net.authentication = required ? "required" : "optional";
  }

  setOsmux(use: OsmuxUse): void {
    this.requireNotStarted("set Osmux");
    this.#osmux = use;
  }

  async setEmergencyNumber(msisdn: string): Promise<void> {
    this.#emergencyNumber = msisdn;
    if (!this.isRunning()) return;
    await this.vty("configure terminal", "msc", `emergency-call route-to-msisdn ${msisdn}`);
  }

  protected configuration(): object {
    const { hlr, mgw, signalling } = this.peers;
    return {
      net: this.net,
      point: this.point,
      stp: signalling.stpOf(this.point).address,
      hlr: hlr.address,
      mgw: mgw.address,
      osmux: this.#osmux,
      emergency_number: this.#emergencyNumber,
      smpp: this.smsc.configuration(),
    };
  }
}
