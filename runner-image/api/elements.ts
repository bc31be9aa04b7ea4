import type {
  AuthAlgo,
  Band,
  ChannelCombination,
  Cipher,
  Codec,
} from "../../core/lab/resources/values.ts";
import type { Modem, Plmn } from "./modem.ts";
import type { Pbx } from "./pbx.ts";
import type { Smsc } from "./smpp.ts";
import type { WaitOptions } from "./waiting.ts";

export type OsmuxUse = "off" | "on" | "only";

export type Signal =
  "SIGHUP" | "SIGINT" | "SIGTERM" | "SIGABRT" | "SIGUSR1" | "SIGUSR2" | "SIGKILL";

/** What a program has written to its output. */
export interface Log {
  /** The present end of the log, for use as a `mark`. */
  logMark(): Promise<number>;
  /** The lines that match a regular expression, from a mark on. */
  grepLog(pattern: string, mark?: number): Promise<string[]>;
  /**
   * Waits for a line that matches a regular expression, and returns it. Without a `mark`, earlier
   * lines count too.
   */
  waitForLog(pattern: string, options?: WaitOptions & { mark?: number }): Promise<string>;
}

/** The consoles, the log and the process of an Osmocom program. */
export interface Console extends Log {
  /** Reads a CTRL variable, such as `rate_ctr.abs.bsc.0.handover:completed`. */
  ctrl(variable: string): Promise<string>;
  /**
   * Sets a CTRL variable, and returns the daemon's reply. An error reply rejects as `Refused`.
   * It counts as a change of the running configuration, as one on the VTY does.
   */
  setCtrl(variable: string, value: string): Promise<string>;
  /**
   * Sends the process a signal. If that ends it, it is started again, and this tells how it ended,
   * such as `was killed by SIGABRT`. A crash with another signal fails the test.
   */
  signal(name: Signal): Promise<string | undefined>;
  /** Its process id, while it runs. */
  pid(): Promise<number | undefined>;
  /** From its next start on, these lines take the place of its template's. */
  useConfig(...lines: string[]): Promise<void>;
  /** Runs commands in order, starting at the enable node, and returns all their output. */
  vty(...commands: string[]): Promise<string[]>;
  /**
   * The same on a connection of its own, which stays in the node where its last command ended.
   * A first command that is unknown there runs at the enable node.
   */
  vtySession(...commands: string[]): Promise<string[]>;
}

/** A daemon of the network. Its setters work until it starts. */
export interface Element extends Console {
  readonly address: string;
  /** Appends lines to its configuration file. Indentation opens and closes nodes, as it does there. */
  addConfig(...lines: string[]): Promise<void>;
  /** Resolves when the daemon answers. Its peers need not be running. */
  start(): Promise<void>;
  /** Stops it with SIGTERM. A crash as it stops fails the test. */
  stop(): Promise<void>;
  /** Stops it and starts it again. An HLR keeps its subscribers. */
  restart(): Promise<void>;
  /** From now on it may exit, and is then started again. A crash still fails the test. */
  keepAlive(on?: boolean): Promise<void>;
  /** Whether it has come up, and has not ended. */
  isRunning(): Promise<boolean>;
}

/** Who may use the network. */
export interface SubscriberRegister {
  /** Adds the subscriber or updates it, and returns its MSISDN. An option stays until replaced. */
  addSubscriber(modem: Modem, options?: { msisdn?: string; algorithm?: AuthAlgo }): Promise<string>;
  /** Removes the modem's subscriber. */
  deleteSubscriber(modem: Modem): Promise<void>;
}

/** Who is on the network. */
export interface VisitorRegister {
  readonly plmn: Plmn;
  readonly smsc: Smsc;
  /** The IMSIs that the VLR lists as attached. */
  attachedImsis(): Promise<string[]>;
  /** Whether the VLR lists all of these modems as attached. */
  isAttached(...modems: Modem[]): Promise<boolean>;
  /**
   * Waits until both the modem and the VLR say that it is attached. Fails at once on a rejection.
   */
  waitForAttach(modem: Modem, options?: WaitOptions): Promise<void>;
  /** Waits until the VLR no longer lists the modem as attached. */
  waitForDetach(modem: Modem, options?: WaitOptions): Promise<void>;
  /** Waits until the core rejects the modem's latest `connect`, and returns the reason. */
  waitForReject(modem: Modem, options?: WaitOptions): Promise<string>;
  /** Sets the A5 cipher that the network uses. Call it before the start. */
  setEncryption(cipher: Cipher): Promise<void>;
}

/** A dedicated channel in use, as the BSC sees it. */
export interface Channel {
  /** The cell's number: the order in which it was added. */
  bts: number;
  trx: number;
  timeslot: number;
  subslot: number;
  /** What the timeslot is at present, such as `TCH/F` or `SDCCH8`. */
  timeslotType: string;
  /** Such as `ESTABLISHED`. */
  state: string;
  imsi?: string;
  /** Absent on a signalling channel. */
  codec?: Codec;
  /** What the BSC activated a speech channel with. */
  cipher?: Cipher;
  /** As the phone has last reported it. */
  timingAdvance?: number;
  /** The phone's transmit power, as it has last reported it. */
  powerDbm?: number;
}

export type TimeslotPlace = Pick<Channel, "bts" | "trx" | "timeslot">;

export interface ChannelFilter extends Partial<Omit<Channel, "imsi">> {
  modem?: Modem;
}

/** The cells of the network. */
export interface CellController {
  /** Adds a cell to the BSC's configuration. Call it before the BSC starts. */
  addBts(bts: Bts): Promise<void>;
  /** Whether the cell's OML link is up, and the A link too if the MSC runs. */
  isBtsConnected(bts: Bts): Promise<boolean>;
  /** Waits until the cell's OML link is up, and then for the A link to the MSC. */
  waitForBts(bts: Bts, options?: WaitOptions): Promise<void>;
}

export interface Hlr extends Element, SubscriberRegister {
  /** It makes a subscriber of each phone that it does not know. Call it before the start. */
  makeSubscribersOnDemand(): Promise<void>;
  /** The subscriber's number in its database, if there is one. The modem has that number from then on. */
  numberOf(modem: Modem): Promise<string | undefined>;
}

export type Stp = Element;

export interface Mgw extends Element {
  /** Sets whether it uses Osmux. Call it before the start. */
  setOsmux(use: OsmuxUse): Promise<void>;
}

export interface Msc extends Element, VisitorRegister {
  /** Such as `0.0.1`. */
  readonly pointCode: string;
  /** Sets whether authentication is required or optional. Call it before the start. */
  setAuthentication(required: boolean): Promise<void>;
  /** Has it send every call to this PBX, over its MNCC socket. Call it before the start. */
  setPbx(pbx: Pbx): Promise<void>;
  /** Sets the MSISDN to which emergency calls go. It also works while the MSC runs. */
  setEmergencyNumber(msisdn: string): Promise<void>;
  /** Sets whether it uses Osmux. Call it before the start. */
  setOsmux(use: OsmuxUse): Promise<void>;
}

export interface Bsc extends Element, CellController {
  readonly pointCode: string;
  /** Sets the A5 cipher that it permits. Call it before the start. */
  setEncryption(cipher: Cipher): Promise<void>;
  /** Sets its `codec-list`. Call it before the start. */
  setCodecs(codecs: Codec[]): Promise<void>;
  /** Sets whether it uses Osmux. Call it before the start. */
  setOsmux(use: OsmuxUse): Promise<void>;
  /** The dedicated channels that are in use. */
  channels(): Promise<Channel[]>;
  /** Waits for a channel that fits; `state` is `ESTABLISHED` unless given. */
  waitForChannel(filter: ChannelFilter, options?: WaitOptions): Promise<Channel>;
  /** Waits until a dynamic timeslot has switched to that type, such as `PDCH` or `TCH/H`. */
  waitForTimeslot(place: TimeslotPlace, type: string, options?: WaitOptions): Promise<void>;
  /** Moves the modem's call to another cell, and returns its new channel. */
  handOver(modem: Modem, to: Bts, options?: WaitOptions): Promise<Channel>;
}

export interface CellDescription {
  lac: number;
  cellId: number;
  bsic: number;
  /** The carriers in use, each with its eight timeslots. */
  trx: { arfcn: number | undefined; timeslots: ChannelCombination[] }[];
}

/** A base station. Its VTY and log are those of osmo-bts, so on a nanoBTS those methods reject. */
export interface Bts extends Console {
  readonly label: string;
  readonly type: string;
  readonly band: Band;
  readonly address: string;
  /** The ciphers that the pool lists for it. */
  readonly ciphers: Cipher[];
  /** The cell's identity, carriers and timeslots, with the test's changes. */
  describe(): Promise<CellDescription>;
  /** Appends lines to its `bts` node in the BSC's configuration. Call it before the BSC starts. */
  addConfig(...lines: string[]): Promise<void>;
  /**
   * Sets how many TRX it uses. The run must hold an ARFCN for each. Call it before the BSC starts.
   */
  setTrxCount(count: number): Promise<void>;
  /**
   * Has its timeslots hop over all its carriers, with this sequence number; 0 is cyclic. Timeslot 0
   * leaves out the BCCH's carrier. Call it before the BSC starts.
   */
  setHopping(hsn: number): Promise<void>;
  /** Sets a timeslot's channel combination. Call it before the BSC starts. */
  setTimeslot(trx: number, timeslot: number, type: ChannelCombination): Promise<void>;
  /** Starts it. Add it to a BSC first. It does not wait for the OML link: use `waitForBts`. */
  start(): Promise<void>;
  /** Stops it and its PCU. */
  stop(): Promise<void>;
  /** From now on it may exit, as osmo-bts does when it loses its BSC, and is then started again. */
  keepAlive(on?: boolean): Promise<void>;
  /** Whether the test has started it, and not stopped it. */
  isRunning(): Promise<boolean>;
  /** Its PCU. This does not start it. */
  pcu(): Promise<Pcu>;
}

/** The osmo-pcu of one BTS, which stops with it. A nanoBTS has its own, and ignores `start`. */
export interface Pcu extends Element {
  /** Whether its BTS runs and offers the PCU socket. `start` waits for that. */
  isBtsReady(): Promise<boolean>;
}
