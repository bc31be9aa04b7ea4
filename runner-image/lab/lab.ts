import type { Message, MessageName } from "../api/messages.ts";
import type { ProgramOptions, Speech, SpeechOptions, Traits, WaitOptions } from "../api/index.ts";
import { Leftovers } from "./audit/leftovers.ts";
import { type MessageFilter, Wire } from "./audit/wire.ts";
import { Bts } from "../network/bts/bts.ts";
import { Cbc } from "../network/cbsp/cbc.ts";
import { UsageError } from "../host/errors.ts";
import { Bsc, type BscPeers } from "../network/daemons/bsc.ts";
import { Core } from "../network/daemons/core.ts";
import { Ggsn } from "../network/daemons/ggsn.ts";
import { Hlr } from "../network/daemons/hlr.ts";
import { Mgw } from "../network/daemons/mgw.ts";
import { Msc, type MscPeers } from "../network/daemons/msc.ts";
import { Network, type NetworkSettings, splitCore } from "../network/daemons/network.ts";
import { OsmoNitb } from "../network/daemons/osmo-nitb.ts";
import { PacketNetwork } from "../network/daemons/packet-network.ts";
import { CallAgent } from "../network/relay/call-agent.ts";
import type { Relay } from "../network/relay/relay.ts";
import { Sgsn, type SgsnPeers } from "../network/daemons/sgsn.ts";
import { Signalling, Stp } from "../network/daemons/stp.ts";
import { Witnesses } from "../network/daemons/witnesses.ts";
import type { Call } from "../phones/ofono/call.ts";
import { Modem } from "../phones/ofono/modem.ts";
import { Ofono } from "../phones/ofono/ofono.ts";
import type { Element } from "../network/osmocom/element.ts";
import { Handset } from "./radio/handset.ts";
import { Radio } from "./radio/radio.ts";
import type { TestScope } from "../host/scope/test-scope.ts";
import { Esme } from "../network/smpp/esme.ts";
import { checkSpeech } from "../phones/speech/speech.ts";
import { Internet } from "../packet-data/internet.ts";
import type { Euse } from "../network/gsup/euse.ts";
import type { SmsCentre } from "../network/gsup/sms-centre.ts";
import type { Mme } from "../network/sgs/mme.ts";
import { Pbx } from "../network/pbx/pbx.ts";
import type { Trunk } from "../network/pbx/trunk.ts";
import { Program } from "../network/programs/program.ts";
import { checkSettings, legOf } from "./calls.ts";
import { ScenarioPrograms } from "./scenario-programs.ts";
import { FolderNetwork } from "./folder/folder-network.ts";
import { type Makers, packetDaemons, type Placed, splitDaemons } from "./makers.ts";
import { requireOwnConfiguration } from "../host/scope/unsuited.ts";
import type { Place } from "../network/osmocom/element-kind.ts";
import { Grant } from "./grant.ts";
import { connectEuse, connectMme, connectSmsCentre } from "./stand-ins.ts";
import { relayMaker } from "./relays.ts";

/** Makes the objects of one test from the run's resources. */
export class Lab implements Makers {
  /** What the test has got so far, for the prompt of a hold. */
  readonly handedOut: { network?: Core; cells: Bts[]; phones: Modem[] } = { cells: [], phones: [] };
  /** The daemons that are checked after the test. */
  readonly audited: Element[] = [];
  readonly leftovers: Leftovers;
  readonly wire: Wire;
  readonly relay: (bsc?: Bsc) => Promise<Relay>;
  readonly #scope: TestScope;
  readonly #signalling = new Signalling();
  readonly #ofono: Ofono;
  readonly #internet: Internet;
  readonly #network = new Witnesses();
  readonly #programs: ScenarioPrograms;
  readonly #grants;
  readonly #settings;
  #folder: FolderNetwork | undefined;

  constructor(scope: TestScope) {
    const { resources, settings } = scope.run.plan;
    this.#scope = scope;
    this.#settings = settings;
    this.leftovers = new Leftovers(scope, this.audited);
    this.wire = new Wire(scope, this.audited);
    this.relay = relayMaker(scope, this.audited);
    this.#ofono = new Ofono(scope);
    this.#internet = new Internet(scope);
    this.#programs = new ScenarioPrograms(scope);
    this.#grants = {
      address: new Grant("ip_address", resources.ip_address),
      bts: new Grant("bts", resources.bts),
      modem: new Grant("modem", resources.modem),
    };
  }

  async startNetwork(options: NetworkSettings = {}): Promise<Network> {
    const { network: folder } = this.#scope.run.options;
    const settings = { ...options, bts: options.bts ?? [this.bts()] };
    this.#folder = folder && new FolderNetwork(this.#scope, folder, this, settings);
    const network = this.#folder?.network ?? this.#fromTemplates(settings);
    this.handedOut.network = network;
    network.programs.push(...this.#programs.addTo(network.daemons));
    this.#scope.progress("starting the network");
    const began = performance.now();
    await network.start();
    this.#scope.kpis.network_start_ms = Math.round(performance.now() - began);
    return network;
  }

  #fromTemplates(options: NetworkSettings & { bts: Bts[] }): Network {
    const { msc, bsc } = this.#settings;
    const daemons = splitDaemons(this, { msc: msc.net, bsc: bsc.net });
    const network = options.packetData
      ? new PacketNetwork(
          this.#scope,
          { ...daemons, ...packetDaemons(this, daemons.hlr) },
          options.bts,
        )
      : new Network(this.#scope, daemons, options.bts);
    network.configure(options);
    return network;
  }

  hasOwnFiles(): boolean {
    return this.#scope.run.options.network !== undefined;
  }

  offerOf(cell: Bts): ReturnType<FolderNetwork["offerOf"]> {
    if (!this.#folder) throw new UsageError("offerOf needs --network, and a network that is up");
    return this.#folder.offerOf(cell);
  }

  async nitb(options: Placed = {}): Promise<Core> {
    return (this.handedOut.network = await this.#nitb(this.#addressOf(options.address)));
  }

  async #nitb(address: string): Promise<Core> {
    if (await this.#scope.run.programs.has("osmo-nitb")) {
      const nitb = new OsmoNitb(this.#scope, address);
      this.#network.controllers.push(nitb);
      this.#network.switches.push(nitb);
      const daemons = [{ element: nitb, after: [] }];
      return new Core(this.#scope, { register: nitb, switch: nitb, controller: nitb, daemons });
    }
    this.#scope.run.note("The build has no osmo-nitb, so the split daemons ran on its address.");
    const { net } = this.#settings.nitb;
    return new Core(this.#scope, splitCore(splitDaemons(this, { msc: net, bsc: net }, address)));
  }

  hlr(options: Placed = {}): Hlr {
    const hlr = this.#audit(new Hlr(this.#scope, this.#place(options)));
    hlr.acceptAll = this.#settings.msc.net.auth_policy === "accept-all";
    return hlr;
  }

  stp(options: Placed = {}): Stp {
    return this.leftovers.watch(new Stp(this.#scope, this.#place(options), this.#signalling));
  }

  mgw(options: Placed = {}): Mgw {
    return this.#audit(new Mgw(this.#scope, this.#place(options)));
  }

  msc(options: Placed & Omit<MscPeers, "signalling">, net = this.#settings.msc.net): Msc {
    const peers = { ...options, signalling: this.#signalling };
    const msc = new Msc(this.#scope, this.#place(options), peers, net);
    this.#network.switches.push(msc);
    return this.#audit(this.leftovers.watch(msc));
  }

  bsc(options: Placed & BscPeers, net = this.#settings.bsc.net): Bsc {
    const bsc = new Bsc(this.#scope, this.#place(options), options, net);
    this.#network.controllers.push(bsc);
    return this.#audit(this.leftovers.watch(bsc));
  }

  ggsn(options: Placed = {}): Ggsn {
    return new Ggsn(this.#scope, this.#place(options), this.#internet);
  }

  sgsn(options: Placed & SgsnPeers): Sgsn {
    const sgsn = new Sgsn(this.#scope, this.#place(options), options);
    this.#network.sgsns.push(sgsn);
    return sgsn;
  }

  internet(): Internet {
    return this.#internet;
  }

  bts(traits?: Traits): Bts {
    const bts = new Bts(this.#scope, this.#grants.bts.take(traits));
    this.handedOut.cells.push(bts);
    return bts;
  }

  modem(traits?: Traits): Modem {
    const planned = this.#grants.modem.take(traits);
    const surroundings = {
      ofono: this.#ofono.of(planned),
      network: this.#network,
      internet: this.#internet,
    };
    const modem = new Modem(this.#scope, planned, surroundings);
    this.handedOut.phones.push(modem);
    modem.callBegan.subscribe(() => this.#scope.check(checkSettings(this.#network, modem)));
    return modem;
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

  async waitForSpeech(a: Modem, b: Modem | Trunk, options: SpeechOptions = {}): Promise<Speech> {
    if (a === b) throw new UsageError(`${a.label} cannot be both ends of a call`);
    const first = legOf(this.#scope, this.#network, a);
    // A trunk learns of a call long after the phone has dialled.
    const second =
      b instanceof Modem ? legOf(this.#scope, this.#network, b) : first.then(() => b.speechLeg());
    return checkSpeech(this.#scope, await Promise.all([first, second]), options);
  }

  async call(caller: Modem, callee: Modem): Promise<Call> {
    const call = await caller.dial(callee);
    await (await callee.waitForCall({ from: caller })).answer();
    await this.waitForSpeech(caller, callee);
    return call;
  }

  radio(modem: Modem): Radio {
    return new Radio(this.#scope, modem);
  }

  handset(modem: Modem): Handset {
    return new Handset(this.#scope, modem);
  }

  pbx(): Pbx {
    return new Pbx(this.#scope);
  }

  program(options: ProgramOptions): Program {
    return new Program(this.#scope, options);
  }

  euse(hlr: Hlr, { prefix }: { prefix?: string } = {}): Promise<Euse> {
    return connectEuse(this.#scope, hlr, prefix);
  }

  smsCentre(msc: Msc): Promise<SmsCentre> {
    return connectSmsCentre(this.#scope, msc, this.handedOut.phones);
  }

  mme(msc: Msc): Promise<Mme> {
    return connectMme(this.#scope, msc, this.handedOut.cells[0]?.describe().lac);
  }

  cbc(bsc: Bsc): Promise<Cbc> {
    return Cbc.connect(this.#scope, bsc);
  }

  callAgent(mgw: Mgw): Promise<CallAgent> {
    return CallAgent.open(this.#scope, mgw.address);
  }

  leftBehind(options?: WaitOptions): Promise<string[]> {
    return this.leftovers.all(options);
  }

  /** For talloc, and for the C library's own heap. */
  poisonFreedMemory(): void {
    Object.assign(this.#scope.daemonEnvironment, {
      TALLOC_FREE_FILL: "0xa5",
      MALLOC_PERTURB_: "165",
    });
  }

  messages(name: MessageName, filter: MessageFilter = {}): Promise<Message[]> {
    return this.wire.messages(name, filter);
  }

  waitForMessage(name: MessageName, options: MessageFilter & WaitOptions = {}): Promise<Message> {
    return this.wire.waitFor(name, options);
  }

  #audit<E extends Element>(element: E): E {
    this.audited.push(element);
    return element;
  }

  #place({ address, file }: Placed): Place {
    return file ?? this.#addressOf(address);
  }

  #addressOf(address: string | undefined): string {
    requireOwnConfiguration(this.#scope, "put a network together from single daemons");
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
