import type { WaitOptions } from "../api/index.ts";
import type { Bts } from "../bts/bts.ts";
import type { Modem } from "../ofono/modem.ts";
import type { TestScope } from "../scope/test-scope.ts";
import { Cells } from "./cells.ts";
import { describeSubscriber, type SubscriberOptions } from "./subscriber.ts";
import { Switch } from "./switch.ts";

const KIND = { role: "bsc", program: "osmo-nitb", vtyPort: 4242, ctrlPort: 4249, stopGraceMs: 0 };

/** The BSC, MSC and HLR of OpenBSC, in one process. */
export class OsmoNitb extends Switch {
  readonly #cells = new Cells(this.scope, this);

  constructor(scope: TestScope, address: string) {
    super(scope, KIND, address, scope.run.plan.settings.nitb.net);
  }

  async addSubscriber(modem: Modem, options?: SubscriberOptions): Promise<string> {
    const { imsi, msisdn, auth } = await describeSubscriber(modem, options);
    const fields = [imsi, msisdn, ...(auth ? [auth.algorithm, auth.ki] : ["none"])];
    await this.setCtrl("subscriber-modify-v1", fields.join(","));
    modem.provisioned = true;
    return msisdn;
  }

  async deleteSubscriber(modem: Modem): Promise<void> {
    await this.setCtrl("subscriber-delete-v1", await modem.imsi());
    modem.provisioned = false;
  }

  addBts(bts: Bts): void {
    this.#cells.add(bts);
  }

  isBtsConnected(bts: Bts): Promise<boolean> {
    return this.#cells.isConnected(bts);
  }

  waitForBts(bts: Bts, options?: WaitOptions): Promise<void> {
    return this.#cells.waitUntilConnected(bts, options);
  }

  protected configuration(): object {
    return { net: this.net, cells: this.#cells.configuration(), smpp: this.smsc.configuration() };
  }
}
