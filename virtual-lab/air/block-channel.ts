import type { ChannelDescription } from "./channel-description.ts";
import { type AirFrame, CHANNEL, SACCH_FLAG } from "../../gsm/coding/gsmtap.ts";
import { speechBlock, speechChannelOf } from "./speech-blocks.ts";
import {
  type ChannelUser,
  type PhysicalChannel,
  SACCH_HEADER_BYTES,
  SACCH_PERIOD_MS,
  speechKindOf,
} from "./station.ts";

const SPEECH_FRAME_MS = 20;
/** More at once would only wait in the listener's BTS, for the rest of the call. */
const MOST_FRAMES_AT_ONCE = 6;

export interface BlockPort {
  /** `channel` is GSMTAP's type. */
  transmit(channel: number, block: Buffer): void;
  /** Returns the function that leaves the channel. */
  tune(receiver: (frame: AirFrame) => void): () => void;
}

/** A dedicated channel of osmo-bts-virtual. It has no cipher, power or timing to apply. */
export class BlockChannel implements PhysicalChannel {
  readonly attenuationDb = 0;
  readonly #port: BlockPort;
  readonly #description: ChannelDescription;
  readonly #user: ChannelUser;
  readonly #untune: () => void;
  readonly #timers: NodeJS.Timeout[];
  #spokenUntil = performance.now();

  constructor(port: BlockPort, description: ChannelDescription, user: ChannelUser) {
    this.#port = port;
    this.#description = description;
    this.#user = user;
    this.#untune = port.tune((frame) => this.#receive(frame));
    this.#timers = [setInterval(() => this.#sendSacch(user.measurementReport()), SACCH_PERIOD_MS)];
    if (description.kind.startsWith("tch")) {
      this.#timers.push(setInterval(() => this.#talk(), SPEECH_FRAME_MS));
    }
  }

  wake(): void {
    const user = this.#user;
    for (let frame; (frame = user.takeSignalling());) this.#port.transmit(this.#main, frame);
    for (let frame; (frame = user.takeSacch());) this.#sendSacch(frame);
  }

  /** osmo-bts-virtual takes every access burst for a channel request, and so never answers. */
  startHandoverAccess(reference: number): boolean {
    this.#port.transmit(CHANNEL.rach, Buffer.of(reference));
    return false;
  }

  stopHandoverAccess(): void {
    // The one burst has gone already.
  }

  leave(): void {
    for (const timer of this.#timers) clearInterval(timer);
    this.#untune();
  }

  get #main(): number {
    return CHANNEL[this.#description.kind];
  }

  #receive({ channel, block }: AirFrame): void {
    if (channel === this.#main) this.#user.onSignalling(block);
    else if (channel === speechChannelOf(this.#description)) this.#user.onSpeech(block.subarray(1));
    else if (channel === (this.#main | SACCH_FLAG)) {
      this.#user.onSacch(block.subarray(SACCH_HEADER_BYTES));
    }
  }

  #sendSacch(frame: Buffer): void {
    const block = Buffer.concat([Buffer.alloc(SACCH_HEADER_BYTES), frame]);
    this.#port.transmit(this.#main | SACCH_FLAG, block);
  }

  /** A timer comes late on a busy machine, so the clock says how many frames are due. */
  #talk(): void {
    const due = Math.round((performance.now() - this.#spokenUntil) / SPEECH_FRAME_MS);
    this.#spokenUntil += due * SPEECH_FRAME_MS;
    const kind = speechKindOf(this.#user.settings.mode, this.#description);
    for (let frame = 0; kind && frame < Math.min(due, MOST_FRAMES_AT_ONCE); frame++) {
      const payload = this.#user.takeSpeech();
      if (payload)
        this.#port.transmit(speechChannelOf(this.#description), speechBlock(kind, payload));
    }
  }
}
