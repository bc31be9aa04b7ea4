import type {
  AuthAlgo,
  Band,
  ChannelCombination,
  Cipher,
  Codec,
} from "../../core/lab/resources/values.ts";
import type { Modem, Plmn } from "./modem.ts";
import type { Smsc } from "./smpp.ts";
import type { WaitOptions } from "./waiting.ts";

export type OsmuxUse = "off" | "on" | "only";

/** The VTY and the log of an Osmocom program. */
export interface Console {
  /** Runs commands in order, starting at the enable node, and returns all their output. */
  vty(...commands: string[]): Promise<string[]>;
  /**
   * The same on a connection of its own, which stays in the node where its last command ended.
   * A first command that is unknown there runs at the enable node.
   */
  vtySession(...commands: string[]): Promise<string[]>;
  /** The present end of the daemon's log. */
  logMark(): Promise<number>;
  /** The lines that match a regular expression, from a mark on. */
  grepLog(pattern: string, mark?: number): Promise<string[]>;
  waitForLog(pattern: string, options?: WaitOptions & { mark?: number }): Promise<string>;
}

/** A daemon of the network. Its setters work until it starts. */
export interface Element extends Console {
  readonly address: string;
  /** Appends lines to its configuration file. Indentation opens and closes nodes, as it does there. */
  addConfig(...lines: string[]): Promise<void>;
  /** Resolves when the daemon answers. Its peers need not be running. */
  start(): Promise<void>;
  stop(): Promise<void>;
  /** Stops it and starts it again. An HLR keeps its subscribers. */
  restart(): Promise<void>;
  /** From now on it may exit, and is then started again. A crash still fails the test. */
  keepAlive(on?: boolean): Promise<void>;
  isRunning(): Promise<boolean>;
  pid(): Promise<number | undefined>;
  /** Reads a CTRL variable, such as `rate_ctr.abs.bsc.0.handover:completed`. */
  ctrl(variable: string): Promise<string>;
  /**
   * Sets a CTRL variable, and returns the daemon's reply. An error reply rejects as `Refused`.
   * It counts as a change of the running configuration, as one on the VTY does.
   */
  setCtrl(variable: string, value: string): Promise<string>;
}

/** Who may use the network. */
export interface SubscriberRegister {
  /** Adds the subscriber or updates it, and returns its number. An option stays until replaced. */
  addSubscriber(modem: Modem, options?: { msisdn?: string; algorithm?: AuthAlgo }): Promise<string>;
  deleteSubscriber(modem: Modem): Promise<void>;
}

/** Who is on the network. */
export interface VisitorRegister {
  readonly plmn: Plmn;
  readonly smsc: Smsc;
  attachedImsis(): Promise<string[]>;
  isAttached(...modems: Modem[]): Promise<boolean>;
  /** Waits until both the modem and the core say so. Fails at once on a rejection. */
  waitForAttach(modem: Modem, options?: WaitOptions): Promise<void>;
  waitForDetach(modem: Modem, options?: WaitOptions): Promise<void>;
  /** Waits until the core rejects the modem's latest `connect`, and returns the reason. */
  waitForReject(modem: Modem, options?: WaitOptions): Promise<string>;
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
  /** These two are what the phone has last reported using. */
  timingAdvance?: number;
  powerDbm?: number;
}

export type TimeslotPlace = Pick<Channel, "bts" | "trx" | "timeslot">;

export interface ChannelFilter extends Partial<Omit<Channel, "imsi">> {
  modem?: Modem;
}

/** The cells of the network. */
export interface CellController {
  /** Works until the controller starts. */
  addBts(bts: Bts): Promise<void>;
  /** Its OML link is up, and so is the way to the MSC if that runs. */
  isBtsConnected(bts: Bts): Promise<boolean>;
  /** Waits until the cell is up and has a way to the MSC. */
  waitForBts(bts: Bts, options?: WaitOptions): Promise<void>;
}

export interface Hlr extends Element, SubscriberRegister {}

export type Stp = Element;

export interface Mgw extends Element {
  setOsmux(use: OsmuxUse): Promise<void>;
}

export interface Msc extends Element, VisitorRegister {
  /** Such as `0.0.1`. */
  readonly pointCode: string;
  setAuthentication(required: boolean): Promise<void>;
  /** Where emergency calls go. This one also works while the MSC runs. */
  setEmergencyNumber(msisdn: string): Promise<void>;
  setOsmux(use: OsmuxUse): Promise<void>;
}

export interface Bsc extends Element, CellController {
  readonly pointCode: string;
  setEncryption(cipher: Cipher): Promise<void>;
  setCodecs(codecs: Codec[]): Promise<void>;
  setOsmux(use: OsmuxUse): Promise<void>;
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
  describe(): Promise<CellDescription>;
  /** Appends lines to its `bts` node in the BSC's configuration. These three work until that starts. */
  addConfig(...lines: string[]): Promise<void>;
  setTrxCount(count: number): Promise<void>;
  setTimeslot(trx: number, timeslot: number, type: ChannelCombination): Promise<void>;
  /** Add it to a BSC first. It does not wait for the BSC: use `waitForBts`. */
  start(): Promise<void>;
  stop(): Promise<void>;
  /** From now on it may exit, as osmo-bts does when it loses its BSC, and is then started again. */
  keepAlive(on?: boolean): Promise<void>;
  isRunning(): Promise<boolean>;
  pcu(): Promise<Pcu>;
}

/** The osmo-pcu of one BTS, which stops with it. A nanoBTS has its own, and ignores `start`. */
export interface Pcu extends Element {
  /** Its BTS runs, and offers its socket. `start` waits for that. */
  isBtsReady(): Promise<boolean>;
}
