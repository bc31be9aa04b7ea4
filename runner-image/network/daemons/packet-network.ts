import type { ContextOptions } from "../../api/index.ts";
import type { Bts } from "../bts/bts.ts";
import { Unsuited, UsageError } from "../../host/errors.ts";
import type { Modem } from "../../phones/ofono/modem.ts";
import type { PacketContext } from "../../phones/ofono/packet-context.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";
import type { CoreParts } from "./core.ts";
import type { Ggsn } from "./ggsn.ts";
import { Network, type NetworkSettings, type SplitDaemons } from "./network.ts";
import type { Sgsn } from "./sgsn.ts";

export interface PacketDaemons extends SplitDaemons {
  sgsn: Sgsn;
  ggsn: Ggsn;
}

/** A network whose cells also have a PCU, and whose core an SGSN and a GGSN. */
export class PacketNetwork extends Network {
  declare readonly daemons: PacketDaemons;

  constructor(
    scope: TestScope,
    daemons: PacketDaemons,
    cells: Bts[],
    more: CoreParts["daemons"] = [],
  ) {
    const { hlr, sgsn, ggsn } = daemons;
    super(scope, daemons, cells, [
      ...more,
      { element: ggsn, after: [] },
      { element: sgsn, after: [hlr] },
    ]);
  }

  override configure(settings: NetworkSettings): void {
    super.configure(settings);
    const { authentication } = settings;
    if (authentication !== undefined) this.daemons.sgsn.setAuthentication(authentication);
  }

  override async start(): Promise<void> {
    const { sgsn } = this.daemons;
    await Promise.all(this.cells.map((bts) => sgsn.addBts(bts)));
    const cells = this.cells.filter((bts) => bts.hasPacketData);
    if (cells.length === 0) {
      throw new UsageError(
        "The network can have no packet data: every cell has the gprs_mode none",
      );
    }
    await super.start();
    await Promise.all(cells.map((bts) => sgsn.waitForBts(bts)));
  }

  async activate(modem: Modem, options: ContextOptions = {}): Promise<PacketContext> {
    const { sgsn, ggsn } = this.daemons;
    const { apn = "internet" } = options;
    if (ggsn.file && !ggsn.apns.some(({ name }) => name === apn))
      throw new Unsuited(`it needs the APN ${apn}, which the GGSN lacks`);
    if (!(await modem.isRegistered(this.plmn))) {
      await this.addSubscriber(modem);
      await modem.connect(this.plmn);
    }
    // Asked for now, the attach follows the location update at once.
    if (!(await modem.isPacketAttached())) await modem.attachPacket();
    await this.waitForAttach(modem);
    await sgsn.waitForAttach(modem);
    return modem.activateContext(options);
  }

  protected override async startCell(bts: Bts): Promise<void> {
    await bts.start();
    if (bts.hasPacketData) await bts.pcu().start();
  }
}
