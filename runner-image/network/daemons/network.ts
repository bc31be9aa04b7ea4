import type { NetworkOptions } from "../../api/index.ts";
import type { Bts } from "../bts/bts.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";
import type { Pbx } from "../pbx/pbx.ts";
import type { Program } from "../programs/program.ts";
import type { Esme } from "../smpp/esme.ts";
import type { Bsc } from "./bsc.ts";
import { Core, type CoreParts } from "./core.ts";
import type { Hlr } from "./hlr.ts";
import type { Mgw } from "./mgw.ts";
import type { Msc } from "./msc.ts";
import type { Stp } from "./stp.ts";

export interface SplitDaemons {
  hlr: Hlr;
  stp: Stp;
  msc: Msc;
  bsc: Bsc;
  mscMgw: Mgw;
  bscMgw: Mgw;
}

export type NetworkSettings = Omit<NetworkOptions, "bts" | "esmes" | "pbx"> & {
  pbx?: Pbx;
  bts?: Bts[];
  esmes?: Esme[];
};

export function splitCore({ hlr, stp, msc, bsc, mscMgw, bscMgw }: SplitDaemons): CoreParts {
  const servers = [...new Set([stp, hlr, mscMgw, bscMgw])];
  return {
    register: hlr,
    switch: msc,
    controller: bsc,
    daemons: [
      ...servers.map((element) => ({ element, after: [] })),
      { element: msc, after: [stp, hlr] },
      { element: bsc, after: [stp] },
    ],
  };
}

/** The split daemons, each on its own address, and their cells. */
export class Network extends Core {
  readonly daemons: SplitDaemons;
  readonly cells: Bts[];
  /** They start after the core. */
  readonly programs: Program[] = [];
  whenCoreIsUp: (() => Promise<void>) | undefined;

  constructor(
    scope: TestScope,
    daemons: SplitDaemons,
    cells: Bts[],
    more: CoreParts["daemons"] = [],
  ) {
    const parts = splitCore(daemons);
    super(scope, { ...parts, daemons: [...parts.daemons, ...more] });
    this.daemons = daemons;
    this.cells = cells;
    for (const bts of cells) this.addBts(bts);
  }

  configure(settings: NetworkSettings): void {
    const { msc, bsc, mscMgw, bscMgw } = this.daemons;
    const { encryption, authentication, codecs, osmux, smppPolicy, esmes = [] } = settings;
    this.#addConfig(settings.config);
    if (settings.pbx) msc.setPbx(settings.pbx);
    if (settings.subscribersOnDemand) this.daemons.hlr.makeSubscribersOnDemand();
    if (encryption) this.setEncryption(encryption);
    if (authentication !== undefined) msc.setAuthentication(authentication);
    if (codecs) bsc.setCodecs(codecs);
    if (osmux) for (const element of [msc, bsc, mscMgw, bscMgw]) element.setOsmux(osmux);
    if (smppPolicy) this.smsc.setPolicy(smppPolicy);
    for (const esme of esmes) this.smsc.addEsme(esme);
  }

  #addConfig(config: NetworkSettings["config"] = {}): void {
    for (const role of ["msc", "bsc", "hlr"] as const)
      for (const line of config[role] ?? []) this.daemons[role].addConfig(line);
  }

  override async start(): Promise<void> {
    await super.start();
    await this.whenCoreIsUp?.();
    for (const program of this.programs) await program.start();
    await Promise.all(this.cells.map((bts) => this.startCell(bts)));
    await Promise.all(this.cells.map((bts) => this.waitForBts(bts)));
  }

  protected startCell(bts: Bts): Promise<void> {
    return bts.start();
  }
}
