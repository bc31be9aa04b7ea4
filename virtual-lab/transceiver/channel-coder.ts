import type { BlockStream } from "../air/antenna.ts";
import type { ChannelDescription } from "../air/channel-description.ts";
import { CHANNEL, SACCH_FLAG } from "../../gsm/coding/gsmtap.ts";
import { speechBlock, speechChannelOf } from "../air/speech-blocks.ts";
import {
  type ChannelUser,
  SACCH_HEADER_BYTES,
  type SpeechKind,
  speechKindOf,
} from "../air/station.ts";
import { AmrSpeech } from "./coding/amr.ts";
import type { Bits } from "./coding/bits.ts";
import { ENHANCED_FULL_RATE_SPEECH, FULL_RATE_SPEECH } from "./coding/full-rate.ts";
import { HALF_RATE_SPEECH } from "./coding/half-rate.ts";
import { decodeControlBlock, encodeControlBlock } from "./coding/signalling.ts";
import type { SpeechCodec } from "./coding/speech-codec.ts";
import type { Host } from "./timeslots.ts";

/** An empty UI frame (TS 44.006 §5.4.2.3). The network's has the C/R bit set. */
const FILL_FRAME = Buffer.concat([Buffer.of(0x01, 0x03, 0x01), Buffer.alloc(20, 0x2b)]);
export const FILLER = encodeControlBlock(FILL_FRAME);
/** No control block is coded like this, because its parity bits are inverted. */
const UNREADABLE = new Uint8Array(FILLER.length);
const SPEECH_CODECS = {
  fr: FULL_RATE_SPEECH,
  efr: ENHANCED_FULL_RATE_SPEECH,
  hr: HALF_RATE_SPEECH,
};

/**
 * Between a phone's frames and their coded bits. Here blocks are lost, if a test says so; those that
 * get through are shown to captures.
 */
export class ChannelCoder {
  /** When the latest frame for the SDCCH or FACCH began, if there has been one. */
  signalledAt: number | undefined;
  readonly #host: Host;
  readonly #channel: ChannelDescription;
  readonly #user: ChannelUser;
  #amr: { modes: readonly number[]; codec: SpeechCodec } | undefined;

  constructor(host: Host, channel: ChannelDescription, user: ChannelUser) {
    this.#host = host;
    this.#channel = channel;
    this.#user = user;
  }

  receiveSignalling(coded: Bits, frameNumber: number): void {
    const frame = decodeControlBlock(coded);
    if (!frame) return;
    const isFill = frame.compare(FILL_FRAME, 1, 3, 1, 3) === 0;
    if (isFill || this.#crosses("downlink signalling", frame, frameNumber)) {
      this.#user.onSignalling(frame);
    }
  }

  receiveSacch(coded: Bits, frameNumber: number): void {
    const block = decodeControlBlock(coded);
    if (!block || !this.#crosses("downlink sacch", block, frameNumber)) return;
    // TS 44.004 §7.1. A timing advance beyond 63 orders nothing.
    const { settings } = this.#user;
    const timingAdvance = block.readUInt8(1) & 0x7f;
    settings.powerLevel = block.readUInt8(0) & 0x1f;
    if (timingAdvance <= 63) settings.timingAdvance = timingAdvance;
    this.#user.onSacch(block.subarray(SACCH_HEADER_BYTES));
  }

  receiveSpeech(coded: Bits, frameNumber: number, indicatesMode: boolean): void {
    const kind = speechKindOf(this.#user.settings.mode, this.#channel);
    const payload = kind && this.#codecOf(kind).decode(coded, { indicatesMode });
    if (payload && this.#crosses("downlink speech", speechBlock(kind, payload), frameNumber)) {
      this.#user.onSpeech(payload);
    }
  }

  nextSignalling(frameNumber: number): Bits | undefined {
    const frame = this.#user.takeSignalling();
    if (!frame) return undefined;
    this.signalledAt = frameNumber;
    const crosses = this.#crosses("uplink signalling", frame, frameNumber);
    return crosses ? encodeControlBlock(frame) : UNREADABLE;
  }

  nextSacch(frameNumber: number): Bits {
    const { powerLevel, timingAdvance } = this.#user.settings;
    const frame = this.#user.takeSacch() ?? this.#user.measurementReport();
    const block = Buffer.concat([Buffer.of(powerLevel, timingAdvance), frame]);
    const crosses = this.#crosses("uplink sacch", block, frameNumber);
    return crosses ? encodeControlBlock(block) : UNREADABLE;
  }

  nextSpeech(frameNumber: number, indicatesMode: boolean): Bits | undefined {
    const kind = speechKindOf(this.#user.settings.mode, this.#channel);
    const payload = kind && !this.#host.isLate && this.#user.takeSpeech();
    if (!payload) return undefined;
    const spoilt = !this.#crosses("uplink speech", speechBlock(kind, payload), frameNumber);
    return this.#codecOf(kind).encode(payload, { indicatesMode, spoilt });
  }

  #codecOf(kind: SpeechKind): SpeechCodec {
    if (kind !== "amr") return SPEECH_CODECS[kind];
    const { amrModes: modes } = this.#user.settings;
    if (this.#amr?.modes !== modes) {
      const codec = new AmrSpeech(this.#channel.kind === "tchH" ? "half" : "full", modes);
      this.#amr = { modes, codec };
    }
    return this.#amr.codec;
  }

  #crosses(stream: BlockStream, block: Buffer, frameNumber: number): boolean {
    const { antenna } = this.#user;
    if (antenna.loses(stream) || !antenna.hears(this.#host, 0)) return false;
    const main = CHANNEL[this.#channel.kind] | (stream.endsWith("sacch") ? SACCH_FLAG : 0);
    const channel = stream.endsWith("speech") ? speechChannelOf(this.#channel) : main;
    const uplink = stream.startsWith("uplink");
    this.#host.mirror({ ...this.#channel, uplink, channel, frameNumber, block });
    return true;
  }
}
