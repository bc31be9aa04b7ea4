import { btsTypeOf, VIRTUAL_BTS } from "../../../core/lab/resources/bts-types.ts";
import { hasSoftwareTransceiver } from "../../../core/lab/resources/claims.ts";
import type { Band, ChannelCombination, Cipher } from "../../../core/lab/resources/values.ts";
import { PARTY } from "../../../gsm/rules/trace.ts";
import type { FolderCell } from "../../../core/network-folder/cells.ts";
import type { PlannedBts } from "../../../core/planning/run-plan/format.ts";
import type { CellDescription, WaitOptions } from "../../api/index.ts";
import { LabError, labLimit, UsageError } from "../../host/errors.ts";
import type { Element } from "../osmocom/element.ts";
import { requireOnNode } from "../../host/process/address.ts";
import { Daemon } from "../../host/process/daemon.ts";
import { Teardown } from "../../host/scope/teardown.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";
import { requireOwnConfiguration } from "../../host/scope/unsuited.ts";
import { BtsConsole } from "./console.ts";
import type { BtsDriver, BtsLaunch, PcuSite } from "./driver.ts";
import { driverOf } from "./drivers.ts";
import { hoppingConfig } from "./hopping.ts";
import { LateBlocks } from "./late-blocks.ts";
import { requireAddress, requireKnownTimeslots } from "./launch.ts";
import {
  type GbLink,
  packetSettings,
  type PacketSettings,
  withPacketTimeslots,
} from "./packet-cell.ts";
import { Pcu } from "./pcu.ts";
import { lockRf, setRfLock } from "./rf-lock.ts";

/** A cell as the BSC's template gets it. */
export type CellConfiguration = BtsLaunch["bts"] & { bsc_type: BtsDriver["bscType"] };

/** A BTS of any type, as a test sees it. */
export class Bts {
  readonly label: string;
  readonly type: string;
  readonly band: Band;
  readonly address: string;
  readonly ciphers: Cipher[];
  readonly driver: BtsDriver;
  /** With `--network`, what the BSC's file says of it. */
  readonly inFolder: FolderCell | undefined;
  readonly lateBlocks = new LateBlocks();
  readonly #addedConfig: string[] = [];
  readonly #scope: TestScope;
  readonly #runsOnNode: boolean;
  readonly #console: BtsConsole;
  readonly #settings: PlannedBts & { location_area_code: number; cell_identity: number };
  #controller: Element | undefined;
  #launch: Teardown | undefined;
  #launched: { launch: BtsLaunch; site: PcuSite | undefined } | undefined;
  #pcu: Pcu | undefined;
  #gprs: PacketSettings | undefined;
  #hasSgsn = false;
  #bscType: BtsDriver["bscType"];
  #number = 0;
  #hoppingSequence: number | undefined;
  #keptAlive = false;
  #isLocked = false;

  constructor(scope: TestScope, planned: PlannedBts) {
    const { driver, runsOnNode } = driverOf(planned);
    const { counters } = scope.run;
    this.#scope = scope;
    this.driver = driver;
    this.inFolder = scope.run.options.network?.cells.find(({ bts }) => bts.id === planned.id);
    this.#runsOnNode = runsOnNode;
    this.#bscType = driver.bscType;
    this.#settings = {
      ...structuredClone(planned),
      location_area_code: planned.location_area_code ?? counters.next("lac"),
      cell_identity: planned.cell_identity ?? counters.next("cellid"),
    };
    ({ label: this.label, type: this.type, band: this.band } = planned);
    this.address = this.#settings.addr ?? "";
    this.ciphers = planned.ciphers ?? [];
    const program = hasSoftwareTransceiver(planned) ? "osmo-bts-trx" : this.type;
    this.#console = new BtsConsole(scope, `${program}_${this.address}`);
  }

  assignTo(controller: Element, number: number): void {
    if (this.#controller) throw new UsageError(`${this.label} belongs to ${this.#controller.name}`);
    this.#controller = controller;
    this.#number = number;
  }

  get hasPacketData(): boolean {
    return this.#gprs !== undefined;
  }

  joinSgsn(link: GbLink): void {
    if (!this.inFolder) this.#requireUnwritten("add a BTS to an SGSN");
    if (this.#hasSgsn) throw new UsageError(`${this.label} belongs to an SGSN already`);
    this.#hasSgsn = true;
    this.#gprs = packetSettings(this.#settings, link, this.#runsOnNode);
  }

  /** Finds out what the BSC must call it, if it is to have packet data. */
  async chooseBscType(): Promise<void> {
    if (this.#gprs && (await this.driver.hidesPacketData?.(this.#scope))) this.#bscType = "nanobts";
  }

  pcu(): Pcu {
    const { label, address } = this;
    return (this.#pcu ??= new Pcu(this.#scope, {
      label,
      address,
      isKeptAlive: () => this.#keptAlive,
      launched: () => this.#launched,
    }));
  }

  addConfig(...lines: string[]): void {
    this.#requireUnwritten("add to a cell's configuration");
    this.#addedConfig.push(...lines);
  }

  /** For its node in the BSC's configuration. */
  get addedConfig(): string[] {
    const hsn = this.#hoppingSequence;
    return [
      ...(hsn === undefined ? [] : hoppingConfig(this.#carriers(), hsn)),
      ...this.#addedConfig,
    ];
  }

  setHopping(hsn: number): void {
    this.#requireUnwritten("set hopping");
    if (this.type === VIRTUAL_BTS)
      throw labLimit(`${VIRTUAL_BTS} has no frequency hopping: use the software transceiver`);
    if (this.#settings.num_trx < 2)
      throw new UsageError(
        `${this.label} cannot hop with one TRX: ask for a BTS with trx_list: [{}, {}] in suite.conf`,
      );
    this.#hoppingSequence = hsn;
  }

  setTrxCount(count: number): void {
    this.#requireUnwritten("set the number of TRX");
    const { max_trx, trx_list } = this.#settings;
    if (count > max_trx) {
      const want = `trx_list: [${Array(count).fill("{}").join(", ")}]`;
      throw new UsageError(
        `${this.label} has ${max_trx} TRX, not ${count}: ask for a BTS with ${want} in suite.conf`,
      );
    }
    if (trx_list.slice(0, count).some((trx) => trx.arfcn === undefined)) {
      throw new UsageError(
        `The run holds no ARFCN for TRX ${count - 1} of ${this.label}: set num_trx in a modifier`,
      );
    }
    this.#settings.num_trx = count;
  }

  setTimeslot(trx: number, timeslot: number, type: ChannelCombination): void {
    this.#requireUnwritten("set a timeslot");
    const slot = this.#settings.trx_list[trx]?.timeslot_list[timeslot];
    if (!slot) throw new UsageError(`${this.label} has no timeslot ${timeslot} on TRX ${trx}`);
    slot.phys_chan_config = type;
  }

  describe(): CellDescription {
    const { location_area_code: lac, cell_identity: cellId } = this.#settings;
    const trx = this.#carriers().map(({ arfcn, timeslot_list }) => ({
      arfcn,
      timeslots: timeslot_list.map((timeslot) => timeslot.phys_chan_config),
    }));
    return { lac, cellId, bsic: this.#settings.base_station_id_code, trx };
  }

  configuration(): CellConfiguration {
    const bts = { ...this.#settings, trx_list: this.#carriers(), gprs: this.#gprs };
    requireKnownTimeslots(bts);
    this.driver.check?.(bts);
    return { ...bts, bsc_type: this.#bscType };
  }

  async start(): Promise<void> {
    const scope = this.#scope;
    if (!this.#controller) throw new UsageError(`Add ${this.label} to a BSC before starting it`);
    if (this.#launch) throw new UsageError(`${this.label} has been started already`);
    scope.signal.throwIfAborted();
    const launch = new Teardown((problem, cause) => {
      scope.run.note(`${scope.name}: ${problem}`);
      // A radio that may still be on is a fault of the lab.
      if (cause instanceof LabError) scope.findings.push(cause);
    });
    this.#launch = launch;
    scope.teardown.add(this.label, () => launch.run(), { radio: true });
    scope.announce("bts", this.address);
    const bts = this.configuration();
    const carriers = { controller: this.#controller, cell: this.#number, count: bts.num_trx };
    // Without its address the daemon would die, and the build under test would get the blame.
    if (this.#runsOnNode) await requireOnNode({ ...bts, addr: requireAddress(bts) });
    if (this.#isLocked && carriers.controller.isRunning()) await setRfLock(carriers, false);
    const isKeptAlive = (): boolean => this.#keptAlive;
    const party = PARTY.bts(bts.ipa_unit_id);
    const given: BtsLaunch = {
      scope,
      bts,
      bscAddress: this.#controller.address,
      startDaemon: (spec) => {
        const daemon = new Daemon(scope, { isKeptAlive, party, ...spec, radio: true });
        if (this.#runsOnNode) {
          daemon.logged.subscribe(() => this.lateBlocks.read(daemon.lines.at(-1) ?? ""));
        }
        launch.add(spec.name, () => daemon.stop());
        if (spec.name === this.#console.name) {
          this.#console.follow(daemon);
          launch.add(`the console of ${spec.name}`, () => this.#console.close());
        }
        return daemon;
      },
      onStop: (stop) => launch.add(this.label, stop),
    };
    this.#launched = { launch: given, site: await this.driver.start(given) };
    if (!this.driver.needsRfLock) return;
    launch.add(`the carriers of ${this.label}`, () => {
      this.#isLocked = true;
      return lockRf(carriers);
    });
  }

  async stop(): Promise<void> {
    await this.#launch?.run();
    this.#launch = this.#launched = undefined;
  }

  keepAlive(on = true): void {
    this.#keptAlive = on;
  }

  isRunning(): boolean {
    return this.#launch !== undefined;
  }

  vty(...commands: string[]): Promise<string[]> {
    return this.#requireConsole().run("vty", commands);
  }

  vtySession(...commands: string[]): Promise<string[]> {
    return this.#requireConsole().run("session", commands);
  }

  ctrl(variable: string): Promise<string> {
    return this.#requireConsole().ctrl(variable);
  }

  setCtrl(variable: string, value: string): Promise<string> {
    return this.#requireConsole().ctrl(variable, value);
  }

  signal(name: NodeJS.Signals): Promise<string | undefined> {
    return this.#requireConsole().signal(name);
  }

  pid(): number | undefined {
    return this.#requireConsole().pid();
  }

  useConfig(...lines: string[]): void {
    this.#requireConsole().useConfig(...lines);
  }

  logMark(): number {
    return this.#requireConsole().logMark();
  }

  grepLog(pattern: string, mark?: number): string[] {
    return this.#requireConsole().grepLog(pattern, mark);
  }

  waitForLog(pattern: string, options?: WaitOptions & { mark?: number }): Promise<string> {
    return this.#requireConsole().waitForLog(pattern, options);
  }

  #requireUnwritten(action: string): void {
    requireOwnConfiguration(this.#scope, action);
    this.#controller?.requireNotStarted(action);
  }

  #requireConsole(): BtsConsole {
    const type = btsTypeOf(this.type);
    if (type?.runs.on !== "firmware") return this.#console;
    throw new UsageError(
      `${this.label} is ${type.title}, which runs no osmo-bts: it has no VTY or log`,
    );
  }

  #carriers(): PlannedBts["trx_list"] {
    const inUse = this.#settings.trx_list.slice(0, this.#settings.num_trx);
    return this.#gprs ? withPacketTimeslots(inUse) : inUse;
  }
}
