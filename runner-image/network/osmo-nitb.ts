import type { WaitOptions } from "../api/index.ts";
import type { Bts } from "../bts/bts.ts";
import type { Modem } from "../ofono/modem.ts";
import type { TestScope } from "../scope/test-scope.ts";
import { Cells } from "./cells.ts";
import { channelsInUse } from "./channels.ts";
import { SubscriberChoices, type SubscriberOptions } from "./subscriber.ts";
import { Switch } from "./switch.ts";

const KIND = {
  role: "bsc",
  program: "osmo-nitb",
  vtyPort: 4242,
  ctrlPort: 4249,
  hurryWith: "SIGHUP",
} as const;

/** The BSC, MSC and HLR of OpenBSC, in one process. */
export class OsmoNitb extends Switch {
  readonly #subscribers = new SubscriberChoices();
  readonly cells = new Cells(this.scope, this);

  constructor(scope: TestScope, address: string) {
    super(scope, KIND, address, scope.run.plan.settings.nitb.net);
  }

  async addSubscriber(modem: Modem, options?: SubscriberOptions): Promise<string> {
    const { imsi, msisdn, auth } = await this.#subscribers.describe(modem, options);
    const fields = [imsi, msisdn, ...(auth ? [auth.algorithm, auth.ki] : ["none"])];
    await this.setCtrl("subscriber-modify-v1", fields.join(","));
    modem.provisioned = true;
    return msisdn;
  }

  async deleteSubscriber(modem: Modem): Promise<void> {
    await this.setCtrl("subscriber-delete-v1", await modem.imsi());
    this.#subscribers.forget(modem);
    modem.provisioned = false;
  }

  addBts(bts: Bts): void {
    this.cells.add(bts);
  }

  isBtsConnected(bts: Bts): Promise<boolean> {
    return this.cells.isConnected(bts);
  }

  waitForBts(bts: Bts, options?: WaitOptions): Promise<void> {
    return this.cells.waitUntilConnected(bts, options);
  }

  override async resourcesInUse(): Promise<string[]> {
    return channelsInUse(await this.vty("show lchan summary"));
  }

  /** osmo-nitb takes no codec list, and does not show a channel's cipher. */
  async checkCall(modem: Modem): Promise<void> {
    if (this.isReconfigured) return;
    await this.cells.checkCall(modem, { codecs: undefined, cipher: this.net.encryption }, {});
  }

  protected configuration(): object {
    return { net: this.net, cells: this.cells.configuration(), smpp: this.smsc.configuration() };
  }
}
