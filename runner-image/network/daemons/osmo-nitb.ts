import { DAEMONS } from "../../../core/lab/resources/daemons.ts";
import type { WaitOptions } from "../../api/index.ts";
import type { Bts } from "../bts/bts.ts";
import type { Modem } from "../../phones/ofono/modem.ts";
import { runCommand } from "../../host/process/command.ts";
import type { LogLevels } from "../osmocom/log-levels.ts";
import { hasCellsInTheOpen, refuseInTheOpen } from "../../host/scope/open-air.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";
import { Cells } from "./cells.ts";
import { channelsInUse } from "./channels.ts";
import { SubscriberChoices, type SubscriberOptions } from "./subscriber.ts";
import { Switch } from "./switch.ts";

const KIND = {
  ...DAEMONS.nitb,
  reads: (): LogLevels => ({ mm: "info" }),
};

const CONSENT = "--yes-i-really-want-to-run-prehistoric-software";
/** Otherwise speech goes from BTS to BTS, where no capture sees it. */
const RTP_PROXY = "--rtp-proxy";
const PROBE_MS = 10_000;

/** The BSC, MSC and HLR of OpenBSC, in one process. */
export class OsmoNitb extends Switch {
  readonly #subscribers = new SubscriberChoices();
  readonly cells = new Cells(this.scope, this, { checksCarriers: true });

  constructor(scope: TestScope, address: string) {
    super(scope, KIND, address, scope.run.plan.settings.nitb.net);
  }

  async addSubscriber(modem: Modem, options?: SubscriberOptions): Promise<string> {
    const { imsi, msisdn, auth } = await this.#subscribers.describe(modem, options);
    const fields = [imsi, msisdn, ...(auth ? [auth.algorithm, auth.ki] : ["none"])];
    await this.writeCtrl("subscriber-modify-v1", fields.join(","));
    modem.provisioned = true;
    return msisdn;
  }

  async deleteSubscriber(modem: Modem): Promise<void> {
    await this.writeCtrl("subscriber-delete-v1", await modem.imsi());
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

  /** Its last releases start only with this flag, which earlier ones do not know. */
  protected override async extraArguments(): Promise<string[]> {
    const { path, env } = await this.program();
    const { scratch: cwd, signal } = this.scope;
    const command = [path, CONSENT, "--version"];
    const { output } = await runCommand({ command, cwd, env, signal, timeoutMs: PROBE_MS });
    return output.includes("unrecognized option") ? [RTP_PROXY] : [RTP_PROXY, CONSENT];
  }

  protected configuration(): object {
    if (this.net.auth_policy === "accept-all" && hasCellsInTheOpen(this.scope.run.plan))
      refuseInTheOpen(this.scope, "let osmo-nitb accept every phone");
    return { net: this.net, cells: this.cells.configuration(), smpp: this.smsc.configuration() };
  }
}
