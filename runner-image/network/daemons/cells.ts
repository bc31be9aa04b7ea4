import type { Codec } from "../../../core/lab/resources/values.ts";
import { configIn } from "../../../core/network-folder/network-folder.ts";
import { CellSettings } from "../../../gsm/rules/cell.ts";
import { ConfigNode } from "../../../gsm/rules/configuration.ts";
import type { WaitOptions } from "../../api/index.ts";
import type { Bts, CellConfiguration } from "../bts/bts.ts";
import { CheckFailed, Unsuited, UsageError } from "../../host/errors.ts";
import type { Modem } from "../../phones/ofono/modem.ts";
import type { Element } from "../osmocom/element.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";
import { type AskedSettings, type SeenSettings, wrongSettings } from "./call-settings.ts";
import { findSpeechChannel, type SpeechChannel } from "./channels.ts";

export const LINK_POLL_MS = 25;

type PlacedChannel = SpeechChannel & { cell: Bts; allowsDtx(): Promise<boolean> };

export interface CellController {
  addBts(bts: Bts): void;
  isBtsConnected(bts: Bts): Promise<boolean>;
  waitForBts(bts: Bts, options?: WaitOptions): Promise<void>;
}

/** The cells of an osmo-bsc or an osmo-nitb. */
export class Cells {
  readonly #scope: TestScope;
  readonly #controller: Element;
  /** osmo-nitb calls a link connected as soon as it is open, even if the cell never comes up. */
  readonly #checksCarriers: boolean;
  readonly #members: Bts[] = [];

  constructor(scope: TestScope, controller: Element, { checksCarriers = false } = {}) {
    this.#checksCarriers = checksCarriers;
    this.#scope = scope;
    this.#controller = controller;
  }

  get isEmpty(): boolean {
    return this.#members.length === 0;
  }

  get members(): readonly Bts[] {
    return this.#members;
  }

  /** Of the BCCH carriers. */
  get arfcns(): number[] {
    return this.#members.flatMap((bts) => bts.describe().trx[0]?.arfcn ?? []);
  }

  add(bts: Bts): void {
    if (!bts.inFolder) this.#controller.requireNotStarted("add a BTS");
    const number = bts.inFolder?.number ?? this.#members.length;
    bts.assignTo(this.#controller, number);
    this.#members[number] = bts;
  }

  /** The templates make all cells neighbours, but a network's own file may not. */
  requireNeighbours(from: number, to: number): void {
    const { file } = this.#controller;
    const named = file && CellSettings.allIn(configIn(file).root)[from]?.localNeighbours;
    if (named?.some(({ number }) => number === to) === false)
      throw new Unsuited(`it needs BTS ${to} to be a neighbour of BTS ${from}`);
  }

  numberOf(bts: Bts): number {
    const number = this.#members.indexOf(bts);
    if (number < 0) throw new UsageError(`${bts.label} was not added to ${this.#controller.name}`);
    return number;
  }

  configuration(): CellConfiguration[] {
    return this.#members.map((bts) => bts.configuration());
  }

  addedConfig(): string[] {
    return this.#members.flatMap(({ addedConfig: lines }, number) =>
      lines.length > 0 ? ["network", ` bts ${number}`, ...lines.map((line) => `  ${line}`)] : [],
    );
  }

  /** The basic codec for each kind of traffic channel there is. osmo-bsc refuses a list that none suits. */
  suitableCodecs(): Codec[] {
    const types = this.#members.flatMap((bts) =>
      bts.describe().trx.flatMap((trx) => trx.timeslots),
    );
    const half: Codec[] = types.some((type) => type.includes("TCH/H")) ? ["hr3", "hr1"] : [];
    return half.length === 0 || types.some((type) => type.includes("TCH/F"))
      ? ["fr1", ...half]
      : half;
  }

  /** Where a modem's call is, if it is on one of these cells. */
  async speechChannelOf(modem: Modem): Promise<PlacedChannel | undefined> {
    if (!this.#controller.isRunning()) return undefined;
    const channel = findSpeechChannel(await this.#controller.vty("show lchan"), await modem.imsi());
    const cell = channel && this.#members[channel.bts];
    return cell && { ...channel, cell, allowsDtx: () => this.#allowsUplinkDtx(channel.bts) };
  }

  async #allowsUplinkDtx(number: number): Promise<boolean> {
    const root = ConfigNode.parse(await this.#controller.vty("show running-config"));
    const bts = root.child("network").child(`bts ${number}`);
    return bts.has("dtx uplink") || bts.has("dtx uplink force");
  }

  /** Throws if the controller, or a software phone, shows the call with other settings. */
  async checkCall(
    modem: Modem,
    asked: Omit<AskedSettings, "timeslot">,
    shown: SeenSettings,
  ): Promise<void> {
    const channel = await this.speechChannelOf(modem);
    if (!channel) return;
    const { bts, trx, timeslot, cell } = channel;
    const details = await this.#controller.vty(`show timeslot ${bts} ${trx} ${timeslot}`);
    const configured = /phys cfg ([^\s,]+)/.exec(details.join("\n"))?.[1];
    const all = { ...asked, timeslot: cell.describe().trx[trx]?.timeslots[timeslot] };
    const heard = await modem.software.speechSettings();
    const [wrong] = [{ ...shown, timeslot: configured }, heard].flatMap((seen) =>
      wrongSettings(all, seen),
    );
    if (wrong) {
      throw new CheckFailed(
        "WrongSettings",
        `${modem.label}'s call on ${this.#controller.name} ${wrong}`,
      );
    }
    if (!shown.cipher && !heard.cipher) {
      this.#scope.waive(
        `The cipher of a call was not checked: ${this.#controller.name} did not show it.`,
      );
    }
  }

  async isConnected(bts: Bts): Promise<boolean> {
    return (await this.#omlState(bts)) === "connected";
  }

  async waitUntilConnected(bts: Bts, options: WaitOptions = {}): Promise<void> {
    await this.#scope.until({
      what: `${bts.label} to connect to ${this.#controller.name}`,
      timeoutMs: options.timeoutMs ?? bts.driver.connectTimeoutMs,
      pollMs: LINK_POLL_MS,
      check: () => this.isConnected(bts),
      seen: async () =>
        bts.isRunning()
          ? `its OML link is ${await this.#omlState(bts)}`
          : "it has not been started",
    });
  }

  async #omlState(bts: Bts): Promise<string> {
    const number = this.numberOf(bts);
    const state = await this.#controller.ctrl(`bts.${number}.oml-connection-state`);
    if (state !== "connected" || !this.#checksCarriers) return state;
    const carriers = (await this.#controller.vty(`show trx ${number}`)).join("\n");
    return /NM State: Oper '(?!Enabled)/.test(carriers)
      ? "open, but a carrier is not enabled"
      : state;
  }
}
