// The receiving side of RLC in acknowledged mode (TS 44.060 §9.1).
import { type DataBlock, SEQUENCE_NUMBERS, WINDOW } from "./data-blocks.ts";
import type { Acknowledgement } from "./downlink-messages.ts";

export class RlcReceiver {
  /** It has had the final block, and all before that. */
  isComplete = false;
  /** V(Q) and V(R). They count on, where sequence numbers come round. */
  #missing = 0;
  #next = 0;
  readonly #early = new Map<number, DataBlock>();
  #parts: Buffer[] = [];

  /** Returns the LLC frames that this block completes, in order. */
  receive(block: DataBlock): Buffer[] {
    const ahead =
      (block.bsn - (this.#missing % SEQUENCE_NUMBERS) + SEQUENCE_NUMBERS) % SEQUENCE_NUMBERS;
    if (ahead >= WINDOW || this.isComplete) return [];
    this.#early.set(this.#missing + ahead, block);
    this.#next = Math.max(this.#next, this.#missing + ahead + 1);
    const frames: Buffer[] = [];
    for (let due; (due = this.#early.get(this.#missing)); this.#early.delete(this.#missing++)) {
      for (const { data, endsFrame } of due.chunks) {
        this.#parts.push(data);
        if (endsFrame) frames.push(Buffer.concat(this.#parts.splice(0)));
      }
      this.isComplete ||= due.isFinal;
    }
    return frames;
  }

  get acknowledgement(): Acknowledgement {
    const received = Array.from({ length: WINDOW }, (_, back) => {
      const number = this.#next - 1 - back;
      return number >= 0 && (number < this.#missing || this.#early.has(number));
    });
    return { isFinal: this.isComplete, ssn: this.#next % SEQUENCE_NUMBERS, received };
  }
}
