import type { Cipher, Codec } from "../../core/lab/resources/values.ts";
import type { Cbc } from "./broadcast.ts";
import type {
  Bsc,
  Bts,
  CellController,
  Hlr,
  Mgw,
  Msc,
  OsmuxUse,
  Stp,
  SubscriberRegister,
  VisitorRegister,
} from "./elements.ts";
import type { Handset } from "./handset.ts";
import type { Messages } from "./messages.ts";
import type { Mme } from "./mme.ts";
import type { Call, Modem } from "./modem.ts";
import type { Offer } from "./offer.ts";
import type { Ggsn, Sgsn } from "./packet-core.ts";
import type { ContextOptions, Internet, PacketContext } from "./packet.ts";
import type { Pbx, Trunk } from "./pbx.ts";
import type { Program, ProgramOptions } from "./program.ts";
import type { Radio } from "./radio.ts";
import type { CallAgent, Relay } from "./relay.ts";
import type { Esme, SmppPolicy } from "./smpp.ts";
import type { SmsCentre } from "./sms-centre.ts";
import type { Speech, SpeechOptions } from "./speech.ts";
import type { Euse } from "./ussd.ts";
import type { ConditionOptions, WaitOptions } from "./waiting.ts";

/** Traits as in `resources.conf`, such as `{ features: ["voice"] }`. */
export type Traits = Record<string, unknown>;

export interface Placement {
  /** One of the run's addresses. By default the element takes the next unused one. */
  address?: string;
}

/** Each option overrides `defaults.conf` and the scenarios. */
export interface NetworkOptions {
  /** By default, the next unused BTS. */
  bts?: Bts[];
  encryption?: Cipher;
  authentication?: boolean;
  codecs?: Codec[];
  osmux?: OsmuxUse;
  smppPolicy?: SmppPolicy;
  esmes?: Esme[];
  /** Lines to append to the daemons' configuration files, as `addConfig` takes them. */
  config?: { msc?: string[]; bsc?: string[]; hlr?: string[] };
  /** Adds an SGSN and a GGSN, on two more addresses, and a PCU for each cell. */
  packetData?: boolean;
  /** The MSC sends every call to it. */
  pbx?: Pbx;
  /** The HLR makes each subscriber at its first attach, and `attach` learns the number from it. */
  subscribersOnDemand?: boolean;
}

/** A whole core network. */
export interface Core extends SubscriberRegister, VisitorRegister, CellController {
  /** Adds the modems as subscribers, connects them, and waits until all are attached. */
  attach<T extends (Modem | Promise<Modem>)[]>(...modems: T): Promise<{ [K in keyof T]: Modem }>;
  /** Waits until no channel, MGW endpoint, connection or transaction is in use. */
  waitForRelease(options?: WaitOptions): Promise<void>;
}

export interface Network extends Core {
  readonly hlr: Hlr;
  readonly stp: Stp;
  readonly msc: Msc;
  readonly bsc: Bsc;
  readonly mscMgw: Mgw;
  readonly bscMgw: Mgw;
  readonly cells: Bts[];
  /** Those that the settings name under `programs`. */
  readonly programs: Program[];
}

export interface PacketNetwork extends Network {
  readonly sgsn: Sgsn;
  readonly ggsn: Ggsn;
  readonly internet: Internet;
  /** Attaches the modem to the MSC and to the SGSN, unless it is already, and activates a context. */
  activate(modem: Modem | Promise<Modem>, options?: ContextOptions): Promise<PacketContext>;
}

/** The network-in-the-box: one address, set up by the `nitb` section of `defaults.conf`. */
export interface Nitb extends Core {
  readonly address: string;
  /** Starts the core. Start each BTS yourself. */
  start(): Promise<void>;
  /** Stops the core. */
  stop(): Promise<void>;
  /** From now on its daemons may exit, and are then started again. A crash still fails the test. */
  keepAlive(on?: boolean): Promise<void>;
  /** Whether the core runs. */
  isRunning(): Promise<boolean>;
}

/** The run's resources. Each test begins with all of them unused and nothing running. */
export interface Lab extends Messages {
  /** Starts a network with an SGSN, a GGSN and a PCU for each cell. It takes eight addresses. */
  startNetwork(options: NetworkOptions & { packetData: true }): Promise<PacketNetwork>;
  /**
   * Starts a core on six addresses and its cells, and resolves when phones can register. It records
   * the KPI `network_start_ms`.
   */
  startNetwork(options?: NetworkOptions): Promise<Network>;
  /** Whether the run has `--network`. A test that would change a daemon's file is then skipped. */
  hasOwnFiles(): Promise<boolean>;
  /** With `--network`, once the network is up: what its files offer on this cell. */
  offerOf(cell: Bts): Promise<Offer>;
  /**
   * A core on one address, not yet started: osmo-nitb if the build has it, and otherwise the split
   * daemons.
   */
  nitb(options?: Placement): Promise<Nitb>;

  /**
   * A new osmo-hlr, not yet started. If its config names a `database`, it starts with a copy of
   * that file.
   */
  hlr(options?: Placement): Promise<Hlr>;
  /** A new osmo-stp, not yet started. */
  stp(options?: Placement): Promise<Stp>;
  /** A new osmo-mgw, not yet started. */
  mgw(options?: Placement): Promise<Mgw>;
  /**
   * A new osmo-msc, not yet started. Without an `stp`, it uses the only one that the test has when
   * the MSC starts.
   */
  msc(options: Placement & { hlr: Hlr; mgw: Mgw; stp?: Stp }): Promise<Msc>;
  /** A new osmo-bsc, not yet started. Without an `mgw` or `stp`, it shares the MSC's. */
  bsc(options: Placement & { msc: Msc; mgw?: Mgw; stp?: Stp }): Promise<Bsc>;
  /** A new osmo-ggsn, not yet started. */
  ggsn(options?: Placement): Promise<Ggsn>;
  /** A new osmo-sgsn, not yet started. */
  sgsn(options: Placement & { hlr: Hlr; ggsn: Ggsn }): Promise<Sgsn>;
  /** The host behind the test's GGSNs. */
  internet(): Promise<Internet>;

  /** The next unused BTS that has these traits. */
  bts(traits?: Traits): Promise<Bts>;
  /** The next unused modem that has these traits. */
  modem(traits?: Traits): Promise<Modem>;
  /** The next `count` unused modems, or all that are unused. */
  modems(count?: number): Promise<Modem[]>;
  /** The next unused IP address of the run. */
  address(): Promise<string>;
  /** A new SMPP client with an MSISDN of its own, not yet bound. */
  esme(): Promise<Esme>;
  /** A new PBX, for `startNetwork` or an MSC's `setPbx`. */
  pbx(): Promise<Pbx>;
  /** A program of your own, not yet started. */
  program(options: ProgramOptions): Promise<Program>;
  /** A number that nobody in this test has. */
  msisdn(): Promise<string>;

  /**
   * Calls `check` again and again until it gives a truthy value, and returns that. `what` completes
   * "Waited 5 s for …". An error from `check` ends the wait. A check that is under way is not cut short.
   */
  waitUntil<T>(
    what: string,
    check: () => T | Promise<T>,
    options?: ConditionOptions,
  ): Promise<Exclude<T, false | null | undefined>>;

  /**
   * Waits until the two ends of a call hear each other, and listens for a while. Silence, damaged
   * or misordered frames and heavy loss fail it. It records the KPIs `speech_*`.
   */
  waitForSpeech(a: Modem, b: Modem | Trunk, options?: SpeechOptions): Promise<Speech>;
  /** Dials, answers and waits for speech. Returns the caller's end. */
  call(caller: Modem, callee: Modem): Promise<Call>;
  /** A software phone's radio conditions. Every BTS of the run needs the software transceiver. */
  radio(modem: Modem): Promise<Radio>;
  /** Controls how a software phone differs from the others, and how it fails. */
  handset(modem: Modem): Promise<Handset>;
  /** Connects to a running HLR as the USSD entity for the codes with a prefix, or for all that have no route. */
  euse(hlr: Hlr, options?: { prefix?: string }): Promise<Euse>;
  /** Has a running MSC send its SMS over GSUP, and connects to its HLR as the SMS centre. */
  smsCentre(msc: Msc): Promise<SmsCentre>;
  /** Connects to a running MSC as an MME. */
  mme(msc: Msc): Promise<Mme>;
  /** Connects to a running BSC as its cell broadcast centre. */
  cbc(bsc: Bsc): Promise<Cbc>;
  /**
   * A relay in every link, or only in those of one BSC. The test's first must be made before any
   * daemon starts.
   */
  relay(bsc?: Bsc): Promise<Relay>;
  /** An MGCP client of a running gateway. */
  callAgent(mgw: Mgw): Promise<CallAgent>;
  /**
   * Waits until the daemons have no channel, connection, state machine or memory of a procedure
   * left. Returns what they still have when the time is up, a sentence each.
   */
  leftBehind(options?: WaitOptions): Promise<string[]>;
  /**
   * The daemons that start from now on overwrite the memory that they free. One that uses it again
   * then most likely crashes.
   */
  poisonFreedMemory(): Promise<void>;
}
