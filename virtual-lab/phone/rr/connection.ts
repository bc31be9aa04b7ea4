import { EventEmitter } from "node:events";
import { cipher, type Cipher } from "../../../core/resources/values.ts";
import { spectrumNamedBy } from "../../../core/virtual-link/air.ts";
import { Pulse, pulsesUntil } from "../../../core/waiting/pulse.ts";
import type { Air } from "../../air/air.ts";
import type { Cell } from "../../air/cell.ts";
import type { ChannelDescription } from "../../air/channel-description.ts";
import { decodeLayer3, isSequenced, type Layer3Message, PROTOCOL } from "../../coding/layer3.ts";
import { ignoringMalformed, lv, type Reader } from "../../coding/reader.ts";
import type { Equipment } from "../equipment.ts";
import { DedicatedChannel } from "./dedicated-channel.ts";
import {
  CHANNEL_MODE,
  type ChannelChange,
  readAssignmentCommand,
  readHandoverCommand,
  RR,
  RR_CAUSE,
  rrMessage,
} from "./messages.ts";

const MOBILE_IDENTITY_IE = 0x17;
const START_CIPHERING = 0x01;
const INCLUDE_IMEISV = 0x10;
/** A cell that has just come up is known once its System Information 3 has come round. */
const FIND_TARGET_MS = 2000;

interface ConnectionEvents {
  /** A message for a layer above RR. */
  message: [message: Layer3Message];
  ciphering: [];
  speech: [frame: Buffer];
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
  mode: number = CHANNEL_MODE.signalling;
  cipher: Cipher = "a5_0";
  channel: DedicatedChannel;
  readonly #air: Air;
  readonly #equipment: Equipment;
  #sendSequence = 0;

  constructor(
    phone: { air: Air; equipment: Equipment },
    cell: Cell,
    description: ChannelDescription,
    firstMessage: Buffer,
  ) {
    super();
    // Each SMS or USSD request during a call adds a listener, until the connection ends.
    this.setMaxListeners(0);
    this.#air = phone.air;
    this.#equipment = phone.equipment;
    this.channel = this.#enter(cell, description);
    this.channel.signalling.establish(this.#numbered(firstMessage));
  }

  send(message: Buffer): void {
    if (this.closed) return;
    if ((message.readUInt8() & 0x0f) === PROTOCOL.sms) this.channel.sms.send(message);
    else this.channel.signalling.send(this.#numbered(message));
  }

  /** Waits for `condition`, and throws if the connection ends or the time runs out first. */
  async until(what: string, condition: () => boolean, timeoutMs: number): Promise<void> {
    await pulsesUntil(this.changed, () => condition() || this.closed, timeoutMs);
    if (!condition()) throw new Error(`no ${what}: ${this.closeReason || "timed out"}`);
  }

  /** Ends the link in good order. */
  release(reason: string): void {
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

  #enter(cell: Cell, description: ChannelDescription): DedicatedChannel {
    return new DedicatedChannel(this.#air, cell, description, {
      onEstablished: () => {
        this.wasEstablished = true;
        this.changed.fire();
      },
      onMessage: (message) => ignoringMalformed(() => this.#receive(decodeLayer3(message))),
      onSpeech: (frame) => this.emit("speech", frame),
      onFailure: (reason) => this.drop(reason),
    });
  }

  /** Adds N(SD), by which the MSC drops what is repeated after a change of channel. */
  #numbered(message: Buffer): Buffer {
    if (!isSequenced(message.readUInt8() & 0x0f)) return message;
    const numbered = Buffer.from(message);
    numbered[1] = message.readUInt8(1) | ((this.#sendSequence++ % 4) << 6);
    return numbered;
  }

  #receive(message: Layer3Message): void {
    if (message.protocol === PROTOCOL.rr) this.#receiveRr(message);
    else this.emit("message", message);
    this.changed.fire();
  }

  #receiveRr({ type, body }: Layer3Message): void {
    switch (type) {
      case RR.channelRelease:
        return this.release("released by the network");
      case RR.classmarkEnquiry:
        return this.send(rrMessage(RR.classmarkChange, lv(this.#equipment.classmark2)));
      case RR.cipheringModeCommand:
        return this.#startCiphering(body.byte());
      case RR.channelModeModify:
        return this.#modifyMode(body);
      case RR.assignmentCommand:
        return this.#move(this.channel.cell, readAssignmentCommand(body), RR.assignmentComplete);
      case RR.handoverCommand:
        return void this.#handOver(readHandoverCommand(body));
    }
  }

  /** The virtual air carries no bursts, so a cipher is agreed on but never applied. */
  #startCiphering(setting: number): void {
    const algorithm = setting & START_CIPHERING ? ((setting >> 1) & 0x07) + 1 : 0;
    if (!this.#equipment.supportsCipher(algorithm)) {
      this.send(rrMessage(RR.status, RR_CAUSE.protocolError));
      return;
    }
    this.cipher = cipher.parse(`a5_${algorithm}`);
    const imeisv = setting & INCLUDE_IMEISV ? [MOBILE_IDENTITY_IE, lv(this.#equipment.imeisv)] : [];
    this.send(rrMessage(RR.cipheringModeComplete, ...imeisv));
    this.emit("ciphering");
  }

  #modifyMode(body: Reader): void {
    const description = body.bytes(3);
    this.mode = body.byte();
    this.send(rrMessage(RR.channelModeModifyAcknowledge, description, this.mode));
  }

  async #handOver(command: ReturnType<typeof readHandoverCommand>): Promise<void> {
    const spectrum = spectrumNamedBy(this.channel.cell, command.bcchArfcn);
    const find = (): Cell | undefined => this.#air.cellOn(spectrum, command.bcchArfcn);
    await pulsesUntil(this.#air.changed, () => find() !== undefined, FIND_TARGET_MS);
    const target = find();
    if (this.closed) return;
    if (target) this.#move(target, command, RR.handoverComplete, command.reference);
    else this.send(rrMessage(RR.handoverFailure, RR_CAUSE.abnormal));
  }

  #move(cell: Cell, change: ChannelChange, completion: number, handoverReference?: number): void {
    const pending = this.channel.leave();
    this.channel = this.#enter(cell, change.channel);
    this.mode = change.mode ?? this.mode;
    // osmo-bts-virtual sends no Physical Information, so the phone does not wait for it.
    if (handoverReference !== undefined) this.channel.sendHandoverAccess(handoverReference);
    this.channel.signalling.send(rrMessage(completion, RR_CAUSE.normal));
    for (const message of pending.signalling) this.channel.signalling.send(message);
    for (const message of pending.sms) this.channel.sms.send(message);
  }
}
