// Packet transfer mode: the phone's temporary block flows in one cell (TS 44.060 §7, §8).
import type { Antenna } from "../../air/antenna.ts";
import type { Cell } from "../../air/cell.ts";
import { HYPERFRAME } from "../../air/frames.ts";
import {
  type DownlinkAssignment,
  STARTING_TIMES,
  type UplinkAssignment,
} from "../../air/packet-assignment.ts";
import { blockAfter, blockOf, type PacketUser } from "../../air/packet-timeslot.ts";
import { rxLevel } from "../rr/measurements.ts";
import { decodeDownlinkData, tfiOfDownlinkData } from "./data-blocks.ts";
import {
  type Addressee,
  type ControlMessage,
  decodeControlMessage,
  type PacchDownlinkAssignment,
  type PacchUplinkAssignment,
  type Tuning,
  type UplinkAck,
} from "./downlink-messages.ts";
import type { FrameQueue } from "./frame-queue.ts";
import { RlcReceiver } from "./rlc-receiver.ts";
import { RlcSender } from "./rlc-sender.ts";
import { Timers } from "./timers.ts";
import { Tuner } from "./tuner.ts";
import { controlAck, downlinkAck, resourceRequest } from "./uplink-messages.ts";

const [DATA_BLOCK, CONTROL_BLOCK] = [0, 1];
const POLLED = 0x08;
/** An answer to a poll comes so many blocks later, and the RRBP more (§10.4.5). */
const POLL_DELAY = 3;

export interface TransferOwner {
  readonly antenna: Antenna;
  readonly queue: FrameQueue;
  /** The one that it sends with comes first. */
  readonly tllis: readonly number[];
  onFrame(frame: Buffer): void;
  onPaging(identity: Buffer): void;
  /** A TBF, or a request for one, has ended. */
  onChange(failure?: string): void;
  /** The PCU has acknowledged something new. */
  onProgress(): void;
}

interface Uplink {
  rlc: RlcSender;
  tlli: number;
  /** By timeslot. */
  usfs: Map<number, number>;
  /** The final acknowledgement has come, and waits for its answer. */
  isDone: boolean;
}

interface Downlink {
  rlc: RlcReceiver;
  tfi: number;
  timeslots: number[];
}

export class Transfer implements PacketUser {
  readonly cell: Cell;
  readonly antenna: Antenna;
  readonly powerLevel: number;
  timingAdvance = 0;
  readonly #owner: TransferOwner;
  readonly #tuner: Tuner;
  readonly #timers = new Timers();
  #uplink: Uplink | undefined;
  #downlink: Downlink | undefined;
  /** Where the answer to a request for an uplink will come. */
  #askedOn: number | undefined;

  constructor(cell: Cell, owner: TransferOwner) {
    this.cell = cell;
    this.antenna = owner.antenna;
    this.powerLevel = cell.information.accessPowerLevel;
    this.#owner = owner;
    this.#tuner = new Tuner(cell.station, this);
  }

  /** It is busy on its PDCHs. A downlink that is silent may have lost its timeslot to a call. */
  get isActive(): boolean {
    return this.#uplink !== undefined || this.#timers.isRunning("poll");
  }

  /** It has no uplink, and no way to ask for one but the RACH. */
  get needsRandomAccess(): boolean {
    return !this.#uplink && this.#askedOn === undefined && !this.#timers.isRunning("poll");
  }

  startUplink(assignment: UplinkAssignment): void {
    const { channel, timingAdvance } = assignment;
    const [tlli = 0] = this.#owner.tllis;
    // A downlink may have woken up meanwhile.
    if (!this.needsRandomAccess) return;
    // The PCU drops a silent one as it hears this phone's TLLI, but keeps it in two-phase access.
    if (assignment.kind === "uplink") this.#downlink = undefined;
    this.#tune({ carrier: channel, timingAdvance });
    if (assignment.kind === "uplink") {
      const usfs = new Map([[channel.timeslot, assignment.usf]]);
      this.#openUplink(new RlcSender(this.#owner.queue, { ...assignment, tlli }), usfs);
      return;
    }
    const { frameNumber } = this.cell.station;
    const wait =
      (assignment.startingTime - (frameNumber % STARTING_TIMES) + STARTING_TIMES) % STARTING_TIMES;
    const block = blockOf((frameNumber + wait) % HYPERFRAME);
    this.#tuner.reserve(channel.timeslot, block, () => this.#requestResources(channel.timeslot));
    this.#expectAssignment(channel.timeslot);
  }

  startDownlink({ channel, timingAdvance, tfi }: DownlinkAssignment): void {
    // The CCCH is slow, and the PACCH may have overtaken it.
    if (this.#timers.isRunning("poll")) return;
    this.#tune({ carrier: channel, timingAdvance });
    this.#openDownlink({ rlc: new RlcReceiver(), tfi, timeslots: [channel.timeslot] });
  }

  /** Leaves the PDCHs without a word. */
  abort(): void {
    this.#owner.queue.putBack(this.#uplink?.rlc.unconfirmed ?? []);
    this.#uplink = this.#downlink = this.#askedOn = undefined;
    this.#timers.stopAll();
    this.#tuner.leave();
  }

  onBlock(block: Buffer, timeslot: number, number: number): void {
    const header = block[0] ?? 0;
    const answer = (reply: () => Buffer | undefined): void => {
      const due = blockAfter(number, POLL_DELAY + ((header >> 4) & 0x03));
      if (header & POLLED) this.#tuner.reserve(timeslot, due, reply);
    };
    if (this.#uplink?.usfs.get(timeslot) === (header & 0x07)) this.#takeTurn(timeslot, number);
    if (header >> 6 === DATA_BLOCK) return this.#receiveData(block, timeslot, answer);
    const message = header >> 6 === CONTROL_BLOCK && decodeControlMessage(block.subarray(1));
    if (!message) return;
    if (message.kind === "paging")
      return message.identities.forEach((id) => this.#owner.onPaging(id));
    if (!this.#isAddressed(message.to, timeslot)) return;
    const reply = this.#obey(message, timeslot, number);
    if (reply) answer(reply);
  }

  takeBlock(timeslot: number, number: number): Buffer | undefined {
    return this.#tuner.take(timeslot, number);
  }

  #takeTurn(timeslot: number, number: number): void {
    const next = blockAfter(number, 1);
    this.#timers.stop("firstTurn");
    this.#timers.start("nextTurn", () => this.#closeUplink("the PCU gives it no more turns"));
    // An answer to a poll comes first.
    if (!this.#tuner.isReserved(timeslot, next)) {
      this.#tuner.reserve(timeslot, next, () => this.#uplink?.rlc.next(next));
    }
  }

  #receiveData(block: Buffer, timeslot: number, answer: (reply: () => Buffer) => void): void {
    const downlink = this.#downlink;
    const tfi = tfiOfDownlinkData(block);
    if (!downlink || !this.#isAddressed({ direction: "downlink", tfi }, timeslot)) return;
    const frames = downlink.rlc.receive(decodeDownlinkData(block));
    this.#supervise(downlink);
    answer(() => {
      const { queue } = this.#owner;
      const wantsUplink = queue.hasFrame && !this.#uplink && this.#askedOn === undefined;
      if (wantsUplink) this.#expectAssignment(timeslot);
      if (downlink.rlc.isComplete) this.#stopWaitingForPolls();
      return downlinkAck(tfi, downlink.rlc.acknowledgement, { wantsUplink, level: this.#level });
    });
    for (const frame of frames) this.#owner.onFrame(frame);
  }

  /** Returns the answer, in case the message polls. */
  #obey(
    message: Exclude<ControlMessage, { kind: "paging" }>,
    timeslot: number,
    number: number,
  ): (() => Buffer) | undefined {
    const acknowledge = (): Buffer => controlAck(this.#owner.tllis[0] ?? 0);
    if (message.kind === "uplink ack") {
      if (!this.#acknowledged(message, number)) return undefined;
      return message.isFinal ? () => this.#finishUplink(message, timeslot) : acknowledge;
    }
    if (message.kind === "uplink assignment") this.#assignUplink(message);
    if (message.kind === "downlink assignment") this.#assignDownlink(message);
    // After a rejection, the wait for the assignment runs out, and serves as the pause.
    return acknowledge;
  }

  /** Returns whether the TBF is still this phone's. */
  #acknowledged(ack: UplinkAck, number: number): boolean {
    const uplink = this.#uplink;
    if (!uplink) return false;
    const { rlc } = uplink;
    if (rlc.contendingTlli !== undefined && ack.tlli !== rlc.contendingTlli) {
      if (ack.tlli !== undefined) this.#closeUplink("another phone has won the contention");
      return false;
    }
    rlc.contendingTlli = undefined;
    rlc.coding = ack.coding;
    uplink.isDone ||= ack.isFinal;
    if (!rlc.acknowledge(ack, number)) return true;
    this.#expectProgress();
    this.#owner.onProgress();
    return true;
  }

  #finishUplink({ allowsRequest }: UplinkAck, timeslot: number): Buffer {
    const { queue, tllis } = this.#owner;
    const [tlli = 0] = tllis;
    const goesOn = allowsRequest && queue.hasFrame && this.#uplink?.tlli === tlli;
    const reply = goesOn ? this.#requestResources(timeslot) : controlAck(tlli);
    if (this.#uplink?.isDone) this.#closeUplink();
    return reply;
  }

  #requestResources(timeslot: number): Buffer {
    this.#expectAssignment(timeslot);
    return resourceRequest(this.#owner.tllis[0] ?? 0, this.#level);
  }

  #assignUplink(assignment: PacchUplinkAssignment): void {
    const { coding, usfs, tfi = this.#uplink?.rlc.tfi } = assignment;
    if (tfi === undefined) return;
    this.#tune(assignment);
    const known =
      this.#uplink?.rlc.tfi === tfi && !this.#uplink.isDone ? this.#uplink.rlc : undefined;
    if (!known) this.#owner.queue.putBack(this.#uplink?.rlc.unconfirmed ?? []);
    this.#openUplink(known ?? new RlcSender(this.#owner.queue, { tfi, coding }), usfs);
  }

  #assignDownlink(assignment: PacchDownlinkAssignment): void {
    const old = this.#downlink;
    const { to, timeslots, tfi = old?.tfi } = assignment;
    if (tfi === undefined) return;
    // A PCU that has dropped a silent TBF may give its TFI to the next one, without a word.
    const isAboutOld = "tfi" in to && to.direction === "downlink" && !assignment.startsAnew;
    const goesOn = isAboutOld && old?.tfi === tfi && !old.rlc.isComplete;
    this.#tune(assignment);
    this.#openDownlink({ rlc: goesOn ? old.rlc : new RlcReceiver(), tfi, timeslots });
  }

  #openUplink(rlc: RlcSender, usfs: Uplink["usfs"]): void {
    this.#uplink = { rlc, usfs, tlli: this.#owner.tllis[0] ?? 0, isDone: false };
    this.#askedOn = undefined;
    this.#timers.stop("assignment", "nextTurn");
    this.#timers.start("firstTurn", () => this.#closeUplink("the PCU gives it no turn"));
    this.#expectProgress();
    this.#retune();
  }

  #closeUplink(failure?: string): void {
    const wasDone = this.#uplink?.isDone;
    this.#owner.queue.putBack(this.#uplink?.rlc.unconfirmed ?? []);
    this.#uplink = undefined;
    this.#timers.stop("firstTurn", "nextTurn", "progress");
    this.#retune();
    this.#owner.onChange(wasDone ? undefined : failure);
  }

  #openDownlink(downlink: Downlink): void {
    this.#downlink = downlink;
    this.#supervise(downlink);
    this.#retune();
  }

  #supervise({ rlc }: Downlink): void {
    this.#timers.start("poll", () => this.#owner.onChange());
    this.#timers.stop("downlink", "release");
    this.#timers.start(rlc.isComplete ? "release" : "downlink", () => {
      this.#downlink = undefined;
      this.#retune();
    });
  }

  #stopWaitingForPolls(): void {
    this.#timers.stop("poll");
    this.#owner.onChange();
  }

  #expectProgress(): void {
    this.#timers.start("progress", () => this.#closeUplink("the PCU acknowledges nothing"));
  }

  /** A second request would upset the assignment that is on its way. */
  #expectAssignment(timeslot: number): void {
    this.#askedOn = timeslot;
    this.#timers.start("assignment", () => {
      this.#askedOn = undefined;
      this.#retune();
      this.#owner.onChange("the PCU assigns no uplink");
    });
    this.#retune();
  }

  #isAddressed(to: Addressee, timeslot: number): boolean {
    if ("tlli" in to) return this.#owner.tllis.includes(to.tlli);
    return to.direction === "uplink"
      ? this.#uplink?.rlc.tfi === to.tfi && this.#uplink.usfs.has(timeslot)
      : this.#downlink?.tfi === to.tfi && this.#downlink.timeslots.includes(timeslot);
  }

  #tune({ carrier, timingAdvance = this.timingAdvance }: Tuning): void {
    this.timingAdvance = timingAdvance;
    if (carrier) this.#tuner.useCarrier(carrier);
  }

  #retune(): void {
    const asked = this.#askedOn === undefined ? [] : [this.#askedOn];
    const assigned = [...(this.#uplink?.usfs.keys() ?? []), ...(this.#downlink?.timeslots ?? [])];
    this.#tuner.listenTo([...assigned, ...asked]);
  }

  get #level(): number {
    return rxLevel(this.antenna.levelOf(this.cell.station));
  }
}
