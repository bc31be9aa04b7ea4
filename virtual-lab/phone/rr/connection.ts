import { EventEmitter } from "node:events";
import type { Refusal } from "../../../core/virtual-link/handset.ts";
import { Pulse, pulsesUntil } from "../../../core/waiting/pulse.ts";
import type { Air } from "../../air/air.ts";
import type { Antenna } from "../../air/antenna.ts";
import type { Cell } from "../../air/cell.ts";
import { CHANNEL_MODE, type ChannelSettings } from "../../air/station.ts";
import { decodeLayer3, type Layer3Message, PROTOCOL } from "../../../gsm/coding/layer3.ts";
import { ignoringMalformed, lv, type Reader } from "../../../gsm/coding/reader.ts";
import type { Equipment } from "../equipment.ts";
import type { Failings } from "../failings.ts";
import type { Sim } from "../sim/sim.ts";
import { type Assignment, DedicatedChannel, NO_SACCH } from "./dedicated-channel.ts";
import {
  algorithmOf,
  type ChannelChange,
  readAssignmentCommand,
  readHandoverCommand,
  readModeModify,
  RR,
  RR_CAUSE,
  rrMessage,
} from "./messages.ts";
import { SendNumbering } from "./numbering.ts";
import type { Grant } from "./random-access.ts";

const MOBILE_IDENTITY_IE = 0x17;
const INCLUDE_IMEISV = 0x10;
/** A cell that has just come up is known once its System Information 3 has come round. */
const FIND_TARGET_MS = 2000;
/** In frames (TS 45.008 §8.3). */
const SID_PERIOD = 24;

/** The parts of a phone that its radio needs. */
export interface Handset {
  air: Air;
  antenna: Antenna;
  equipment: Equipment;
  failings: Failings;
  sim: Sim;
  reportTrouble(service: "handover", reason: string): void;
  reportLimit(limit: string): void;
  note(text: string): void;
}

interface ConnectionEvents {
  /** A message for a layer above RR. */
  message: [message: Layer3Message];
  ciphering: [];
  speech: [payload: Buffer];
  closed: [reason: string];
}

/** An RR connection: it outlives assignments and handovers (TS 44.018 §3.4). */
export class RrConnection extends EventEmitter<ConnectionEvents> {
  /** Fires when the state changes, and after each message. */
  readonly changed = new Pulse();
  /** The network has answered the first message's SABM. */
  wasEstablished = false;
  closed = false;
  closeReason = "";
  channel: DedicatedChannel;
  /** Gives an RTP payload whenever the channel has room for speech. */
  talker: (() => Buffer | undefined) | undefined;
  readonly #phone: Handset;
  /** What must not overtake the first message, while a relay has that. */
  #backlog: Buffer[] | undefined = [];
  readonly #numbering: SendNumbering;
  #speechBlocks = 0;
  /** It keeps its channel, but neither hears nor says anything until the network releases that. */
  #isSilent = false;

  constructor(phone: Handset, cell: Cell, grant: Grant, firstMessage: Buffer) {
    super();
    // Each SMS or USSD request during a call adds a listener, until the connection ends.
    this.setMaxListeners(0);
    this.#phone = phone;
    this.#numbering = new SendNumbering(phone.equipment);
    const settings = {
      mode: CHANNEL_MODE.signalling,
      amrModes: [],
      cipher: undefined,
      powerLevel: cell.information.accessPowerLevel,
      timingAdvance: grant.timingAdvance,
    };
    this.channel = this.#enter({ cell, description: grant.channel, settings });
    this.#pass(firstMessage, true, (each) => {
      const backlog = this.#backlog;
      if (!backlog) return this.transmit(each);
      this.#backlog = undefined;
      this.channel.signalling.establish(this.#numbering.stamp(each));
      for (const message of backlog) this.transmit(message);
    });
  }

  get mode(): number {
    return this.channel.settings.mode;
  }

  send(message: Buffer): void {
    if (!this.closed && !this.#fallsSilent(message))
      this.#pass(message, true, (each) => this.transmit(each));
  }

  /** Past a relay. */
  transmit(message: Buffer): void {
    if (this.#backlog) return void this.#backlog.push(message);
    const { channel } = this;
    const isSms = (message.readUInt8() & 0x0f) === PROTOCOL.sms;
    if (!isSms) return channel.signalling.send(this.#numbering.stamp(message));
    if (channel.smsLimit) this.#phone.reportLimit(channel.smsLimit);
    channel.sms.send(message);
  }

  /** Waits for `condition`, and throws if the connection ends or the time runs out first. */
  async until(what: string, condition: () => boolean, timeoutMs: number): Promise<void> {
    await pulsesUntil(this.changed, () => condition() || this.closed, timeoutMs);
    if (!condition()) throw new Error(`no ${what}: ${this.closeReason || "timed out"}`);
  }

  /** Ends the link in good order. */
  release(reason: string): void {
    if (this.#isSilent) return;
    this.channel.signalling.disconnect();
    this.drop(reason);
  }

  /** Leaves the channel without a word. */
  drop(reason: string): void {
    if (this.closed) return;
    this.closed = true;
    this.closeReason = reason;
    this.channel.leave();
    this.emit("closed", reason);
    this.changed.fire();
  }

  #enter(assignment: Assignment, instead?: () => void): DedicatedChannel {
    if (assignment.description.hopping && !assignment.cell.station.canHop)
      this.#phone.reportLimit(
        "osmo-bts-virtual has no frequency hopping: use the software transceiver",
      );
    return new DedicatedChannel(this.#phone, assignment, {
      onEstablished: () => {
        if (instead) return instead();
        this.wasEstablished = true;
        this.changed.fire();
      },
      onMessage: (message) => this.#pass(message, false, (each) => this.receive(each)),
      onSpeech: (payload) => this.emit("speech", payload),
      takeSpeech: () => (this.#pauses() ? undefined : this.talker?.()),
      onFailure: (reason) => this.drop(reason),
    });
  }

  #pass(message: Buffer, isUplink: boolean, deliver: (message: Buffer) => void): void {
    this.#phone.failings.tap.pass(message, { isUplink }, (each) => {
      if (!this.closed) ignoringMalformed(() => deliver(each));
    });
  }

  #pauses(): boolean {
    return this.#phone.equipment.traits.dtx === true && this.#speechBlocks++ % SID_PERIOD !== 0;
  }

  #fallsSilent(message: Buffer): boolean {
    return (this.#isSilent ||= this.#phone.failings.isSilencedBy(message));
  }

  /** Past a relay. */
  receive(bytes: Buffer): void {
    const message = decodeLayer3(bytes);
    if (message.protocol === PROTOCOL.rr && message.type === RR["RR Channel Release"])
      this.#isSilent = false;
    if (this.#fallsSilent(bytes)) return;
    if (message.protocol === PROTOCOL.rr) this.#receiveRr(message);
    else this.emit("message", message);
    this.changed.fire();
  }

  #receiveRr({ type, body }: Layer3Message): void {
    switch (type) {
      case RR["RR Channel Release"]:
        return this.release("released by the network");
      case RR["RR Classmark Enquiry"]:
        return this.send(rrMessage(RR["RR Classmark Change"], this.#phone.equipment.classmarks));
      case RR["RR Ciphering Mode Command"]:
        return this.#startCiphering(body.byte());
      case RR["RR Channel Mode Modify"]:
        return this.#modifyMode(body);
      case RR["RR Assignment Command"]:
        return this.#changeChannel(readAssignmentCommand(body));
      case RR["RR Handover Command"]:
        return void this.#handOver(readHandoverCommand(body));
    }
  }

  #startCiphering(setting: number): void {
    const algorithm = algorithmOf(setting);
    if (this.#refuses("ciphering") || !this.#canUse(algorithm, this.channel.cell)) {
      this.send(rrMessage(RR["RR Status"], RR_CAUSE.protocolError));
      return;
    }
    this.channel.settings.cipher = this.#cipherFor(algorithm);
    const { imeisv } = this.#phone.equipment;
    const identity = setting & INCLUDE_IMEISV ? [MOBILE_IDENTITY_IE, lv(imeisv)] : [];
    this.send(rrMessage(RR["RR Ciphering Mode Complete"], ...identity));
    this.emit("ciphering");
  }

  #refuses(procedure: Refusal): boolean {
    return this.#phone.failings.refuses.includes(procedure);
  }

  #canUse(algorithm: number, { station }: Cell): boolean {
    if (!this.#phone.equipment.supportsCipher(algorithm)) return false;
    if (algorithm === 0 || station.carriesCipher(algorithm)) return true;
    this.#phone.reportLimit(`the software transceiver has A5/1 and A5/3, but not A5/${algorithm}`);
    return false;
  }

  #cipherFor(algorithm: number, kc = this.#phone.sim.kc): ChannelSettings["cipher"] {
    return algorithm === 0 ? undefined : { algorithm, kc };
  }

  #modifyMode(body: Reader): void {
    const { settings } = this.channel;
    const { description, mode, amrModes = settings.amrModes } = readModeModify(body);
    Object.assign(settings, { mode, amrModes });
    this.send(rrMessage(RR["RR Channel Mode Modify Acknowledge"], description, mode));
  }

  #changeChannel(change: ChannelChange): void {
    const assignment =
      !this.#refuses("assignment") && this.#assignmentFor(this.channel.cell, change);
    const failure = rrMessage(RR["RR Assignment Failure"], RR_CAUSE.protocolError);
    if (!assignment) return this.send(failure);
    const [old, complete] = [
      this.channel,
      rrMessage(RR["RR Assignment Complete"], RR_CAUSE.normal),
    ];
    const goBack = (): void => this.#move(old, failure, { unsent: complete });
    this.#move(assignment, complete, { goBack });
  }

  async #handOver(command: ReturnType<typeof readHandoverCommand>): Promise<void> {
    if (this.#refuses("handover"))
      return this.send(rrMessage(RR["RR Handover Failure"], RR_CAUSE.abnormal));
    const { air } = this.#phone;
    const find = (): Cell | undefined => air.cellNamedBy(this.channel.cell, command.bcchArfcn);
    await pulsesUntil(air.changed, () => find() !== undefined, FIND_TARGET_MS);
    if (this.closed) return;
    const [old, target] = [this.channel, find()];
    const assignment = target && this.#assignmentFor(target, command);
    const fail = (reason: string): void =>
      this.#phone.reportTrouble(
        "handover",
        `it could not move from ARFCN ${old.cell.arfcn} to ${command.bcchArfcn}: ${reason}`,
      );
    if (!assignment) {
      fail(target ? "it lacks the cipher" : air.whyUnheard(old.cell, command.bcchArfcn));
      return this.send(rrMessage(RR["RR Handover Failure"], RR_CAUSE.abnormal));
    }
    const complete = rrMessage(RR["RR Handover Complete"], RR_CAUSE.normal);
    const goBack = (unanswered: string): void => {
      fail(`that cell did not answer its ${unanswered}`);
      this.#move(old, rrMessage(RR["RR Handover Failure"], RR_CAUSE.timerExpired), {
        unsent: complete,
      });
    };
    this.#move(assignment, complete, {
      announce: (channel) =>
        channel.announceHandover(command.reference, () => goBack("access bursts (T3124)")),
      goBack: () => goBack("SABM"),
    });
    if (this.channel.lacksSacch) this.#phone.note(NO_SACCH.standIn);
  }

  /** Gives `undefined` if the phone lacks the cipher. */
  #assignmentFor(cell: Cell, change: ChannelChange): Assignment | undefined {
    const now = this.channel.settings;
    const { powerLevel, mode = now.mode, amrModes = now.amrModes } = change;
    const algorithm = change.algorithm ?? now.cipher?.algorithm ?? 0;
    if (!this.#canUse(algorithm, cell)) return undefined;
    const cipher = this.#cipherFor(algorithm, now.cipher?.kc);
    const settings = { ...now, powerLevel, mode, amrModes, cipher };
    return { cell, description: change.channel, settings };
  }

  /** What the old channel did not deliver follows `first` on the new one, but for `unsent`. */
  #move(
    assignment: Assignment,
    first: Buffer,
    options: {
      announce?(channel: DedicatedChannel): void;
      goBack?: () => void;
      unsent?: Buffer;
    } = {},
  ): void {
    const pending = this.channel.leave();
    const signalling = pending.signalling.filter((message) => message !== options.unsent);
    this.channel = this.#enter(
      assignment,
      this.#refuses("new-channel") ? options.goBack : undefined,
    );
    options.announce?.(this.channel);
    this.#pass(first, true, (each) => this.channel.signalling.send(each));
    for (const message of signalling) this.channel.signalling.send(message);
    for (const message of pending.sms) this.channel.sms.send(message);
  }
}
