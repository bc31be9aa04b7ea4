import type { NetSettings } from "../../core/config/settings.ts";
import type { Placement, Traits } from "../api/index.ts";
import { Bts } from "../bts/bts.ts";
import { UsageError } from "../errors.ts";
import { Modem } from "../ofono/modem.ts";
import { Ofono } from "../ofono/ofono.ts";
import type { TestScope } from "../scope/test-scope.ts";
import { Esme } from "../smpp/esme.ts";
import { Bsc, type BscPeers } from "./bsc.ts";
import { Core } from "./core.ts";
import { Grant } from "./grant.ts";
import { Hlr } from "./hlr.ts";
import { Mgw } from "./mgw.ts";
import { Msc, type MscPeers } from "./msc.ts";
import { Network, type NetworkSettings, splitCore, type SplitDaemons } from "./network.ts";
import { OsmoNitb } from "./osmo-nitb.ts";
import { Signalling, Stp } from "./stp.ts";

/** Makes the objects of one test from the run's resources. */
export class Lab {
  readonly #scope: TestScope;
  readonly #signalling = new Signalling();
  readonly #ofono: Ofono;
  readonly #grants;
  readonly #settings;

  constructor(scope: TestScope) {
    const { resources, settings } = scope.run.plan;
    this.#scope = scope;
    this.#settings = settings;
    this.#ofono = new Ofono(scope);
    this.#grants = {
      address: new Grant("ip_address", resources.ip_address),
      bts: new Grant("bts", resources.bts),
      modem: new Grant("modem", resources.modem),
    };
  }

  async startNetwork(options: NetworkSettings = {}): Promise<Network> {
    const { msc, bsc } = this.#settings;
    const daemons = this.#splitDaemons({ msc: msc.net, bsc: bsc.net });
    const network = new Network(this.#scope, daemons, options.bts ?? [this.bts()]);
    network.configure(options);
    this.#scope.progress("starting the network");
    const began = performance.now();
    await network.start();
    this.#scope.kpis.network_start_ms = Math.round(performance.now() - began);
    return network;
  }

  async nitb(options: Placement = {}): Promise<Core> {
    const address = this.#place(options);
    if (await this.#scope.run.programs.has("osmo-nitb")) {
      const nitb = new OsmoNitb(this.#scope, address);
      const daemons = [{ element: nitb, after: [] }];
      return new Core(this.#scope, { register: nitb, switch: nitb, controller: nitb, daemons });
    }
    this.#scope.run.note("The build has no osmo-nitb, so the split daemons ran on its address.");
    const { net } = this.#settings.nitb;
    return new Core(this.#scope, splitCore(this.#splitDaemons({ msc: net, bsc: net }, address)));
  }

  hlr(options: Placement = {}): Hlr {
    const hlr = new Hlr(this.#scope, this.#place(options));
    hlr.acceptAll = this.#settings.msc.net.auth_policy === "accept-all";
    return hlr;
  }

  stp(options: Placement = {}): Stp {
    return new Stp(this.#scope, this.#place(options), this.#signalling);
  }

  mgw(options: Placement = {}): Mgw {
    return new Mgw(this.#scope, this.#place(options));
  }

  msc(options: Placement & Omit<MscPeers, "signalling">, net = this.#settings.msc.net): Msc {
    const peers = { ...options, signalling: this.#signalling };
    return new Msc(this.#scope, this.#place(options), peers, net);
  }

  bsc(options: Placement & BscPeers, net = this.#settings.bsc.net): Bsc {
    return new Bsc(this.#scope, this.#place(options), options, net);
  }

  bts(traits?: Traits): Bts {
    return new Bts(this.#scope, this.#grants.bts.take(traits));
  }

  modem(traits?: Traits): Modem {
    return new Modem(this.#scope, this.#ofono, this.#grants.modem.take(traits));
  }

  modems(count = this.#grants.modem.unused): Modem[] {
    return Array.from({ length: count }, () => this.modem());
  }

  address(): string {
    return this.#grants.address.take().addr;
  }

  esme(): Esme {
    return new Esme(this.#scope, this.msisdn());
  }

  msisdn(): string {
    return this.#scope.run.counters.nextMsisdn();
  }

  /** On a shared address, the MSC and the BSC also share one gateway. */
  #splitDaemons(nets: { msc: NetSettings; bsc: NetSettings }, address?: string): SplitDaemons {
    const stp = this.stp({ address });
    const hlr = this.hlr({ address });
    const mscMgw = this.mgw({ address });
    const bscMgw = address === undefined ? this.mgw() : mscMgw;
    const msc = this.msc({ address, hlr, stp, mgw: mscMgw }, nets.msc);
    const bsc = this.bsc({ address, msc, mgw: bscMgw }, nets.bsc);
    hlr.acceptAll = nets.msc.auth_policy === "accept-all";
    return { stp, hlr, mscMgw, bscMgw, msc, bsc };
  }

  #place({ address }: Placement): string {
    if (address === undefined) return this.address();
    const granted = this.#scope.run.plan.resources.ip_address;
    const entry = granted.find(({ addr }) => addr === address);
    if (!entry) {
      const known = granted.map(({ addr }) => addr).join(", ");
      throw new UsageError(`The run does not hold the address ${address}; it holds ${known}`);
    }
    this.#grants.address.markUsed(entry);
    return address;
  }
}
