import { DAEMONS } from "../../../core/lab/resources/daemons.ts";
import type { NetSettings } from "../../../core/lab/config/settings.ts";
import type { Cipher, Codec } from "../../../core/lab/resources/values.ts";
import { pointCodeOf } from "../../../gsm/rules/configuration.ts";
import type {
  Channel,
  ChannelFilter,
  OsmuxUse,
  TimeslotPlace,
  WaitOptions,
} from "../../api/index.ts";
import type { Bts } from "../bts/bts.ts";
import { Refused } from "../../host/errors.ts";
import type { Modem } from "../../phones/ofono/modem.ts";
import type { Place } from "../osmocom/element-kind.ts";
import { Element } from "../osmocom/element.ts";
import type { LogLevels } from "../osmocom/log-levels.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";
import { Cells, LINK_POLL_MS } from "./cells.ts";
import {
  channelsInUse,
  describeChannels,
  parseActivation,
  parseChannels,
  timeslotTypeIn,
} from "./channels.ts";
import type { Mgw } from "./mgw.ts";
import type { Msc } from "./msc.ts";
import { sccpConnections, SHOW_SCCP, type SignallingPoint, type Stp } from "./stp.ts";
import { plmnOf } from "./switch.ts";

// osmo-bsc answers SIGTERM by sleeping for three seconds, which any signal that it handles ends.
const KIND = {
  ...DAEMONS.bsc,
  // Only its log tells a channel's cipher, and what it was too late to pass on.
  reads: (): LogLevels => ({ chan: "info", msc: "error" }),
};
export const A_LINK_MS = 30_000;
export const HANDOVER_MS = 30_000;
const CHANNEL_POLL_MS = 100;

export interface BscPeers {
  msc: Msc;
  mgw?: Mgw | undefined;
  stp?: Stp | undefined;
}

export class Bsc extends Element {
  readonly #peers: BscPeers;
  readonly point: SignallingPoint;
  readonly #net: NetSettings;
  readonly cells = new Cells(this.scope, this);
  readonly #ciphers = new Map<string, Cipher>();
  #codecs: Codec[] | undefined;
  readonly #mscNumber = this.scope.run.options.network?.mscNumber ?? 0;
  #reset: Promise<void> | undefined;
  #osmux: OsmuxUse = "off";

  constructor(scope: TestScope, place: Place, peers: BscPeers, net: NetSettings) {
    super(scope, KIND, place);
    const { signalling, stp } = peers.msc.peers;
    this.#peers = peers;
    this.point = signalling.addPoint(KIND.role, this, peers.stp ?? stp);
    this.#net = { ...net, ...plmnOf(net) };
    peers.msc.controllers.push(this);
  }

  get pointCode(): string {
    return this.point.point_code;
  }

  get msc(): Msc {
    return this.#peers.msc;
  }

  setEncryption(encryption: Cipher): void {
    this.requireNotStarted("set the cipher");
    this.#net.encryption = encryption;
  }

  setCodecs(codecs: Codec[]): void {
    this.requireNotStarted("set the codecs");
    this.#codecs = codecs;
  }

  setOsmux(use: OsmuxUse): void {
    this.requireNotStarted("set Osmux");
    this.#osmux = use;
  }

  addBts(bts: Bts): void {
    this.cells.add(bts);
  }

  /** Until its reset is acknowledged, the BSC drops what phones send. */
  async isBtsConnected(bts: Bts): Promise<boolean> {
    if (!(await this.cells.isConnected(bts))) return false;
    const { msc } = this;
    const canLink = msc.isRunning() && msc.peers.signalling.stpOf(this.point).isRunning();
    return !canLink || this.#hasMsc();
  }

  async waitForBts(bts: Bts, options: WaitOptions = {}): Promise<void> {
    await Promise.all([this.cells.waitUntilConnected(bts, options), this.#waitForMsc(options)]);
  }

  async channels(): Promise<Channel[]> {
    return parseChannels(await this.vty("show lchan summary", "show lchan"), this.#ciphers);
  }

  async waitForChannel(
    { modem, ...traits }: Omit<ChannelFilter, "modem"> & { modem?: Modem },
    options: WaitOptions = {},
  ): Promise<Channel> {
    return this.#untilChannel({ ...traits, ...(modem && { imsi: await modem.imsi() }) }, options);
  }

  async waitForTimeslot(
    place: TimeslotPlace,
    type: string,
    options: WaitOptions = {},
  ): Promise<void> {
    const numbers = [place.bts, place.trx, place.timeslot];
    const present = async (): Promise<string> =>
      timeslotTypeIn(await this.vty(`show timeslot ${numbers.join(" ")}`));
    await this.scope.until({
      what: `the timeslot ${numbers.join("-")} to be ${type}`,
      ...options,
      pollMs: CHANNEL_POLL_MS,
      check: async () => (await present()) === type,
      seen: async () => `it is ${await present()}`,
    });
  }

  async handOver(
    modem: Modem,
    to: Bts,
    { timeoutMs = HANDOVER_MS }: WaitOptions = {},
  ): Promise<Channel> {
    const target = this.cells.numberOf(to);
    const { bts, trx, timeslot, subslot } = await this.waitForChannel({ modem }, { timeoutMs });
    this.cells.requireNeighbours(bts, target);
    this.scope.progress(`handing ${modem.label} over to ${to.label}`);
    const began = Date.now();
    await this.vty(
      `bts ${bts} trx ${trx} timeslot ${timeslot} sub-slot ${subslot} handover ${target}`,
    );
    return this.#untilChannel({ imsi: await modem.imsi(), bts: target }, { timeoutMs }, () => {
      const why = modem.software.troubleSince("handover", began);
      if (why) throw new Refused(`${modem.label} was not handed over to ${to.label}: ${why}`);
    });
  }

  /** Throws if the modem's call does not run with this BSC's settings. */
  async checkCall(modem: Modem): Promise<void> {
    if (!this.isRunning() || this.isReconfigured || this.file) return;
    const imsi = await modem.imsi();
    const shown = (await this.channels()).find((channel) => channel.imsi === imsi && channel.codec);
    // A lab's own template may fix what no setting names.
    const isShipped = !("osmo-bsc.cfg.njk" in this.scope.run.plan.templates);
    const { encryption, codec_list } = this.#net;
    const codecs = this.#codecs ?? (isShipped || codec_list ? this.#configuredCodecs() : undefined);
    const cipher = isShipped || encryption !== "a5_0" ? encryption : undefined;
    await this.cells.checkCall(
      modem,
      { codecs, cipher },
      { codec: shown?.codec, cipher: shown?.cipher },
    );
  }

  override async resourcesInUse(): Promise<string[]> {
    const connections =
      (await this.vtyIfKnown("show conns")).join("\n").match(/^conn ID=\d+/gm) ?? [];
    return [
      ...channelsInUse(await this.vty("show lchan summary")),
      ...connections.map((line) => `the connection ${line.slice("conn ID=".length)}`),
      ...sccpConnections(await this.vtyIfKnown(SHOW_SCCP)),
    ];
  }

  protected override onLogLine(line: string): void {
    const activation = parseActivation(line);
    if (activation) this.#ciphers.set(activation.position, activation.cipher);
  }

  protected override beforeReturn(): Promise<void> {
    return this.msc.peers.signalling.untilForgotten(this.point);
  }

  protected override addedConfig(rendered: string): string[] {
    return [...super.addedConfig(rendered), ...this.cells.addedConfig()];
  }

  protected configuration(): object {
    const { msc, mgw = msc.peers.mgw } = this.#peers;
    return {
      net: this.#net,
      codecs: this.#codecs ?? this.#configuredCodecs(),
      cells: this.cells.configuration(),
      point: this.point,
      msc: msc.point,
      stp: msc.peers.signalling.stpOf(this.point).address,
      mgw: mgw.address,
      osmux: this.#osmux,
    };
  }

  /** `giveUp` throws if the channel will never come. */
  #untilChannel(traits: object, options: WaitOptions, giveUp?: () => void): Promise<Channel> {
    const wanted = { state: "ESTABLISHED", ...traits };
    const fits = (channel: Record<string, unknown>): boolean =>
      Object.entries(wanted).every(([key, value]) => channel[key] === value);
    return this.scope.until({
      what: `a channel with ${JSON.stringify(wanted)}`,
      ...options,
      pollMs: CHANNEL_POLL_MS,
      check: async () => {
        giveUp?.();
        return (await this.channels()).find((channel) => fits({ ...channel }));
      },
      seen: async () => describeChannels(await this.channels()),
    });
  }

  /** osmo-bsc would not start with a list that suits no timeslot, so a default one gives way. */
  #configuredCodecs(): Codec[] {
    const { run } = this.scope;
    const suitable = this.cells.suitableCodecs();
    const listed = this.#net.codec_list ?? suitable;
    const rates = new Set(suitable.map((codec) => codec.slice(0, 2)));
    if (!run.plan.codecsAreDefault || listed.some((codec) => rates.has(codec.slice(0, 2)))) {
      return listed;
    }
    run.note(`The codec_list of defaults.conf suits no timeslot, so ${suitable.join(", ")} ran.`);
    return suitable;
  }

  /** The BSC goes on saying that it is connected when the STP or the MSC has gone. */
  async #hasMsc(): Promise<boolean> {
    const { msc } = this;
    const stp = msc.peers.signalling.stpOf(this.point);
    const active = stp.isRunning() ? await stp.activePoints() : [];
    // A network's own STP may know its points by other keys, or in another format.
    const isListed = [this, msc].every(({ pointCode }) => active.includes(pointCode));
    if (!isListed && !(this.file && stp.isRunning())) return false;
    if ((await this.ctrl(`msc.${this.#mscNumber}.connection_status`)) === "connected") return true;
    if (isListed) await (this.#reset ??= this.#hurryReset());
    return false;
  }

  /** The BSC's first reset goes out before its link is up, and the next only a second later. */
  async #hurryReset(): Promise<void> {
    await this.vty(`msc ${this.#mscNumber} bssmap reset`).catch((error: unknown) => {
      // Older releases lack the command.
      if (!(error instanceof Refused)) throw error;
    });
  }

  async #waitForMsc({ timeoutMs = A_LINK_MS }: WaitOptions): Promise<void> {
    const { msc } = this;
    const stp = msc.peers.signalling.stpOf(this.point);
    await this.scope.until({
      what: `the A link from ${this.name} to ${msc.name}`,
      timeoutMs,
      pollMs: LINK_POLL_MS,
      check: () => this.#hasMsc(),
      seen: () => {
        const down = [stp, msc].find((element) => !element.isRunning());
        return down
          ? `${down.name} is not running`
          : "a link to the STP is down, or the MSC has not acknowledged the reset";
      },
    });
  }
}

export function isController(elements: readonly Element[], pointCode: number): boolean {
  return elements.some((each) => each instanceof Bsc && pointCodeOf(each.configured) === pointCode);
}
