import type { Air } from "../../air/air.ts";
import type { Cell } from "../../air/cell.ts";
import type { ChannelDescription } from "../../air/channel-description.ts";
import { type AirFrame, CHANNEL, SACCH_FLAG } from "../../air/gsmtap.ts";
import { octets } from "../../coding/reader.ts";
import { DataLink } from "../lapdm/data-link.ts";
import { encodeLapdm } from "../lapdm/frame.ts";
import { MEASUREMENT_REPORT } from "./messages.ts";

const BLOCK_BYTES = 23;
/** A SACCH block begins with the power level and timing advance in use. */
const SACCH_HEADER = Buffer.of(0, 0);
const SACCH_BLOCK_BYTES = BLOCK_BYTES - SACCH_HEADER.length;
const SACCH_PERIOD_MS = 480;
/** In SACCH periods without any downlink. */
const RADIO_LINK_TIMEOUT = 16;
/** Longer than in TS 44.006, because osmo-bts queues its acknowledgement behind other frames. */
const T200_MS = { sdcch: 1000, facch: 500, sacch: 2500 };
const SMS_SAPI = 3;

export interface ChannelEvents {
  onEstablished(): void;
  onMessage(message: Buffer): void;
  onSpeech(frame: Buffer): void;
  onFailure(reason: string): void;
}

/** An SDCCH or a TCH with its SACCH, and the two data links on them. */
export class DedicatedChannel {
  readonly cell: Cell;
  readonly description: ChannelDescription;
  readonly signalling: DataLink;
  readonly sms: DataLink;
  readonly #events: ChannelEvents;
  readonly #untune: () => void;
  readonly #reporter = setInterval(() => this.#report(), SACCH_PERIOD_MS);
  #silentPeriods = 0;

  constructor(air: Air, cell: Cell, description: ChannelDescription, events: ChannelEvents) {
    this.cell = cell;
    this.description = description;
    this.#events = events;
    const main = {
      blockBytes: BLOCK_BYTES,
      t200Ms: this.isTraffic ? T200_MS.facch : T200_MS.sdcch,
      transmit: (block: Buffer) => this.#transmit(CHANNEL[description.kind], block),
    };
    const sacch = {
      blockBytes: SACCH_BLOCK_BYTES,
      t200Ms: T200_MS.sacch,
      transmit: (block: Buffer) => this.#transmitOnSacch(block),
    };
    this.signalling = new DataLink({ sapi: 0, ...main, ...events });
    this.sms = new DataLink({
      sapi: SMS_SAPI,
      ...(this.isTraffic ? sacch : main),
      onMessage: (message) => events.onMessage(message),
      // A call survives the loss of this link; the SMS layer has its own timer.
      onFailure: () => undefined,
    });
    this.#untune = air.tune(cell.spectrum, description, (frame) => this.#receive(frame));
  }

  get isTraffic(): boolean {
    return this.description.kind === "tchF" || this.description.kind === "tchH";
  }

  sendSpeech(frame: Buffer): void {
    this.#transmit(this.#speechChannel, frame);
  }

  sendHandoverAccess(reference: number): void {
    this.#transmit(CHANNEL.rach, Buffer.of(reference));
  }

  /** Returns what the network has not acknowledged, for sending on the next channel. */
  leave(): { signalling: Buffer[]; sms: Buffer[] } {
    clearInterval(this.#reporter);
    this.#untune();
    return { signalling: this.signalling.close(), sms: this.sms.close() };
  }

  get #speechChannel(): number {
    return this.description.kind === "tchH" ? CHANNEL.speechH : CHANNEL.speechF;
  }

  #receive({ channel, block }: AirFrame): void {
    this.#silentPeriods = 0;
    const main = CHANNEL[this.description.kind];
    if (channel === this.#speechChannel) this.#events.onSpeech(block);
    if (channel === main) this.signalling.receive(block);
    if (channel === main && !this.isTraffic) this.sms.receive(block);
    if (channel === (main | SACCH_FLAG) && this.isTraffic) {
      this.sms.receive(block.subarray(SACCH_HEADER.length));
    }
  }

  #report(): void {
    if (++this.#silentPeriods > RADIO_LINK_TIMEOUT) {
      this.#events.onFailure("radio link failure");
      return;
    }
    const frame = { sapi: 0, cr: false, poll: false, more: false, payload: MEASUREMENT_REPORT };
    this.#transmitOnSacch(encodeLapdm({ ...frame, control: { type: "UI" } }, SACCH_BLOCK_BYTES));
  }

  #transmitOnSacch(block: Buffer): void {
    this.#transmit(CHANNEL[this.description.kind] | SACCH_FLAG, octets(SACCH_HEADER, block));
  }

  #transmit(channel: number, block: Buffer): void {
    const { arfcn, timeslot, subslot } = this.description;
    this.cell.transmit({ arfcn, timeslot, subslot, channel, block });
  }
}
