// The sending side of RLC in acknowledged mode (TS 44.060 §9.1, §9.3.2).
import { blocksAfter } from "../../air/packet-timeslot.ts";
import {
  type Chunk,
  encodeUplinkData,
  PAYLOAD_BYTES,
  SEQUENCE_NUMBERS,
  TLLI_BYTES,
  WINDOW,
} from "./data-blocks.ts";
import type { Acknowledgement } from "./downlink-messages.ts";
import type { FrameQueue, QueuedFrame } from "./frame-queue.ts";

/** A block sent this recently may have crossed the acknowledgement that lacks it. */
const ROUND_TRIP_BLOCKS = 6;

interface SentBlock {
  bytes: Buffer;
  state: "pending" | "nacked" | "acked";
  /** The radio block in which it last went. */
  sentIn: number;
  /** The frames that end in it. */
  frames: QueuedFrame[];
}

export class RlcSender {
  readonly tfi: number;
  /** From 0 for CS-1. A block that is sent again keeps the scheme that it had. */
  coding: number;
  /** Goes into each block until the contention is resolved. */
  contendingTlli: number | undefined;
  readonly #queue: FrameQueue;
  /** From V(A) up to V(S). */
  readonly #window: SentBlock[] = [];
  #oldest = 0;
  #current: { frame: QueuedFrame; rest: Buffer } | undefined;
  #hasSentFinal = false;

  constructor(queue: FrameQueue, settings: { tfi: number; coding: number; tlli?: number }) {
    this.#queue = queue;
    ({ tfi: this.tfi, coding: this.coding, tlli: this.contendingTlli } = settings);
  }

  /** The frames that it has taken, and that are not known to have arrived. */
  get unconfirmed(): QueuedFrame[] {
    const partial = this.#current ? [this.#current.frame] : [];
    return [...this.#window.flatMap(({ frames }) => frames), ...partial];
  }

  /** What was missed comes first, then what is new, then what has waited longest for an answer. */
  next(radioBlock: number): Buffer | undefined {
    const block =
      this.#window.find(({ state }) => state === "nacked") ??
      this.#build() ??
      this.#window
        .filter(({ state }) => state === "pending")
        .sort((a, b) => blocksAfter(b.sentIn, a.sentIn))[0];
    if (!block) return undefined;
    block.state = "pending";
    block.sentIn = radioBlock;
    return block.bytes;
  }

  /** Returns whether the window has moved. */
  acknowledge({ isFinal, ssn, received }: Acknowledgement, radioBlock: number): boolean {
    const covered = (ssn - this.#oldest + SEQUENCE_NUMBERS) % SEQUENCE_NUMBERS;
    for (const [index, block] of this.#window.entries()) {
      const bit = covered <= this.#window.length ? received[covered - 1 - index] : undefined;
      if (bit || isFinal) block.state = "acked";
      else if (bit === false && block.state === "pending") {
        if (blocksAfter(block.sentIn, radioBlock) > ROUND_TRIP_BLOCKS) block.state = "nacked";
      }
    }
    const open = this.#window.findIndex(({ state }) => state !== "acked");
    const { length } = this.#window.splice(0, open < 0 ? WINDOW : open);
    this.#oldest = (this.#oldest + length) % SEQUENCE_NUMBERS;
    return length > 0;
  }

  #build(): SentBlock | undefined {
    if (this.#hasSentFinal || this.#window.length >= WINDOW) return undefined;
    const { tfi, coding, contendingTlli: tlli } = this;
    const room = (PAYLOAD_BYTES[coding] ?? 0) - (tlli === undefined ? 0 : TLLI_BYTES);
    const { chunks, frames } = this.#fill(room);
    if (chunks.length === 0) return undefined;
    const isFinal = !this.#current && !this.#queue.hasFrame;
    const bsn = (this.#oldest + this.#window.length) % SEQUENCE_NUMBERS;
    const bytes = encodeUplinkData({ tfi, bsn, isFinal, chunks }, { coding, tlli });
    const block: SentBlock = { bytes, state: "pending", sentIn: 0, frames };
    this.#hasSentFinal = isFinal;
    this.#window.push(block);
    return block;
  }

  #fill(bytes: number): { chunks: Chunk[]; frames: QueuedFrame[] } {
    const [chunks, frames]: [Chunk[], QueuedFrame[]] = [[], []];
    for (let room = bytes; room > 0;) {
      const frame = this.#current?.frame ?? this.#queue.take();
      if (!frame) break;
      const rest = this.#current?.rest ?? frame.bytes;
      // Its end needs an octet for the length. One that would just fit leaves its last for later.
      const endsFrame = rest.length < room;
      const taken = endsFrame ? rest.length : Math.min(room, rest.length - 1);
      chunks.push({ data: rest.subarray(0, taken), endsFrame });
      this.#current = endsFrame ? undefined : { frame, rest: rest.subarray(taken) };
      if (!endsFrame) break;
      frames.push(frame);
      room -= taken + 1;
    }
    return { chunks, frames };
  }
}
