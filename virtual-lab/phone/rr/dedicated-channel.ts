import type { Air } from "../../air/air.ts";
import type { Antenna } from "../../air/antenna.ts";
import type { Cell } from "../../air/cell.ts";
import type { ChannelDescription } from "../../air/channel-description.ts";
import { Neighbours, readNeighbourList } from "../../air/neighbours.ts";
import {
  type ChannelSettings,
  type ChannelUser,
  type PhysicalChannel,
  SACCH_HEADER_BYTES,
  SACCH_PERIOD_MS,
} from "../../air/station.ts";
import { decodeLayer3, PROTOCOL } from "../../../gsm/coding/layer3.ts";
import { DataLink } from "../lapdm/data-link.ts";
import { decodeLapdm, encodeLapdm, HEADER_BYTES } from "../lapdm/frame.ts";
import { Outbox } from "../lapdm/outbox.ts";
import { measurementReport } from "./measurements.ts";
import { RR } from "./messages.ts";

const BLOCK_BYTES = 23;
const SACCH_BLOCK_BYTES = BLOCK_BYTES - SACCH_HEADER_BYTES;
/** In SACCH periods without any downlink. */
const RADIO_LINK_TIMEOUT = 16;
/** Longer than in TS 44.006, because osmo-bts queues its acknowledgement behind other frames. */
const T200_MS = { sdcch: 1000, facch: 500, sacch: 2500 };
/** Longer than in TS 44.018: osmo-bts-trx deciphers access bursts too, and so spoils most of them. */
const T3124_MS = 2000;
const SMS_SAPI = 3;
/** The control field of a UI frame, which is its second octet. */
const UI = 0x03;

export const RADIO_LINK_FAILURE = "radio link failure";

/** osmo-bts starts the SACCH at the handover's access burst, which GSMTAP cannot address to it. */
export const NO_SACCH = {
  standIn:
    "osmo-bts-virtual sends no SACCH after a handover. The cell's broadcast stood in for it, " +
    "so the phones could notice a radio link failure only if the whole cell went silent.",
  limit: "after a handover osmo-bts-virtual sends no SACCH, which an SMS needs during a call",
};

export interface ChannelEvents {
  onEstablished(): void;
  onMessage(message: Buffer): void;
  onSpeech(payload: Buffer): void;
  takeSpeech(): Buffer | undefined;
  onFailure(reason: string): void;
}

export interface Assignment {
  cell: Cell;
  description: ChannelDescription;
  settings: ChannelSettings;
  lacksSacch?: boolean;
}

/** An SDCCH or a TCH with its SACCH, and the two data links on them. */
export class DedicatedChannel implements Assignment, ChannelUser {
  readonly cell: Cell;
  readonly description: ChannelDescription;
  readonly settings: ChannelSettings;
  readonly antenna: Antenna;
  readonly signalling: DataLink;
  readonly sms: DataLink;
  lacksSacch: boolean;
  readonly #air: Air;
  readonly #events: ChannelEvents;
  readonly #physical: PhysicalChannel;
  readonly #outbox = { main: new Outbox(), sacch: new Outbox() };
  readonly #neighbours = new Neighbours();
  readonly #watchdog = setInterval(() => this.#countSilence(), SACCH_PERIOD_MS);
  #silentPeriods = 0;
  #access: { t3124: NodeJS.Timeout } | undefined;

  constructor(
    phone: { air: Air; antenna: Antenna },
    assignment: Assignment,
    events: ChannelEvents,
  ) {
    this.cell = assignment.cell;
    this.description = assignment.description;
    this.settings = { ...assignment.settings };
    this.lacksSacch = assignment.lacksSacch ?? false;
    this.antenna = phone.antenna;
    this.#air = phone.air;
    this.#events = events;
    const main = {
      blockBytes: BLOCK_BYTES,
      t200Ms: this.isTraffic ? T200_MS.facch : T200_MS.sdcch,
      transmit: (block: Buffer) => this.#post(this.#outbox.main, block),
    };
    const sacch = {
      blockBytes: SACCH_BLOCK_BYTES,
      t200Ms: T200_MS.sacch,
      transmit: (block: Buffer) => this.#post(this.#outbox.sacch, block),
    };
    this.signalling = new DataLink({ sapi: 0, ...main, ...events });
    this.sms = new DataLink({
      sapi: SMS_SAPI,
      ...(this.isTraffic ? sacch : main),
      onMessage: (message) => events.onMessage(message),
      // A call survives the loss of this link; the SMS layer has its own timer.
      onFailure: () => undefined,
    });
    this.#physical = this.cell.station.open(this.description, this);
  }

  get isTraffic(): boolean {
    return this.description.kind === "tchF" || this.description.kind === "tchH";
  }

  get smsLimit(): string | undefined {
    return this.lacksSacch && this.isTraffic ? NO_SACCH.limit : undefined;
  }

  get hasSignalling(): boolean {
    return !this.#outbox.main.isEmpty;
  }

  /** Holds back all frames until the new cell has answered (TS 44.018 §3.4.4.2.2). */
  announceHandover(reference: number, onUnanswered: () => void): void {
    if (!this.#physical.startHandoverAccess(reference)) this.lacksSacch = true;
    else this.#access = { t3124: setTimeout(onUnanswered, T3124_MS) };
  }

  /** Returns what the network has not acknowledged, for sending on the next channel. */
  leave(): { signalling: Buffer[]; sms: Buffer[] } {
    clearInterval(this.#watchdog);
    clearTimeout(this.#access?.t3124);
    const pending = { signalling: this.signalling.close(), sms: this.sms.close() };
    this.#physical.leave();
    return pending;
  }

  takeSignalling(): Buffer | undefined {
    return this.#outbox.main.take();
  }

  takeSacch(): Buffer | undefined {
    return this.#outbox.sacch.take();
  }

  takeSpeech(): Buffer | undefined {
    return this.#events.takeSpeech();
  }

  measurementReport(): Buffer {
    const { antenna, cell } = this;
    const neighbours = this.#neighbours.arfcns.flatMap((arfcn, place) => {
      const station = this.#air.cellNamedBy(cell, arfcn)?.station;
      if (station?.bsic === undefined || !antenna.hears(station)) return [];
      return { place, bsic: station.bsic, dbm: antenna.levelOf(station) };
    });
    const payload = measurementReport({
      servingDbm: antenna.levelOf(cell.station, this.#physical.attenuationDb),
      loss: antenna.conditions.loss,
      listVersion: this.#neighbours.version,
      neighbours,
    });
    const frame = { sapi: 0, cr: false, poll: false, more: false, payload };
    return encodeLapdm({ ...frame, control: { type: "UI" } }, SACCH_BLOCK_BYTES);
  }

  onSignalling(block: Buffer): void {
    this.#silentPeriods = 0;
    if (this.#access) return this.#awaitPhysicalInformation(block);
    this.signalling.receive(block);
    if (!this.isTraffic) this.sms.receive(block);
  }

  onSacch(block: Buffer): void {
    this.#silentPeriods = 0;
    this.lacksSacch = false;
    if (block[1] !== UI) return this.isTraffic ? this.sms.receive(block) : undefined;
    const { protocol, type, body } = decodeLayer3(block.subarray(HEADER_BYTES));
    const list = protocol === PROTOCOL.rr ? readNeighbourList(type, body) : undefined;
    if (list) this.#neighbours.learn(list);
  }

  onSpeech(payload: Buffer): void {
    this.#events.onSpeech(payload);
  }

  #awaitPhysicalInformation(block: Buffer): void {
    const frame = decodeLapdm(block);
    if (frame?.control.type !== "UI") return;
    const { protocol, type, body } = decodeLayer3(frame.payload);
    if (protocol !== PROTOCOL.rr || type !== RR["RR Physical Information"]) return;
    this.settings.timingAdvance = body.byte() & 0x3f;
    clearTimeout(this.#access?.t3124);
    this.#access = undefined;
    this.#physical.stopHandoverAccess();
  }

  #post(outbox: Outbox, block: Buffer): void {
    outbox.add(block);
    this.#physical.wake();
  }

  #countSilence(): void {
    if (this.lacksSacch && this.cell.onAir) this.#silentPeriods = 0;
    if (++this.#silentPeriods > RADIO_LINK_TIMEOUT) this.#events.onFailure(RADIO_LINK_FAILURE);
  }
}
