import { FRAME_MS, framesAfter, HYPERFRAME } from "../air/frames.ts";

/** A BTS gives up after 400 frames without an indication. */
const INDICATION_MS = 50 * FRAME_MS;
/** It starts its timer only if the first is more than 50 from 0. System Information 3 is due at 512. */
const FIRST_FRAME = 500;
const LATE_FRAMES = 26;

/**
 * Tells the BTS the frame number, from this process's own time. Once the BTS sends, indications
 * follow only its downlink: one that waited for a stalled BTS would set its clock back.
 */
export class FrameClock {
  readonly #send: (indication: string) => void;
  readonly #startedAt = performance.now();
  readonly #starter = setInterval(() => this.#indicate(), INDICATION_MS);
  #indicatedAt = 0;

  constructor(send: (indication: string) => void) {
    this.#send = send;
    // After the response to POWERON.
    queueMicrotask(() => this.#indicate());
  }

  noteDownlink(): void {
    this.stop();
    if (performance.now() - this.#indicatedAt >= INDICATION_MS) this.#indicate();
  }

  /** Either end has stalled, and this frame is one of those that now come all at once. */
  isLate(frameNumber: number): boolean {
    return framesAfter(frameNumber, this.#frameNumber) > LATE_FRAMES;
  }

  stop(): void {
    clearInterval(this.#starter);
  }

  get #frameNumber(): number {
    const frames = Math.floor((performance.now() - this.#startedAt) / FRAME_MS);
    return (FIRST_FRAME + frames) % HYPERFRAME;
  }

  #indicate(): void {
    this.#indicatedAt = performance.now();
    this.#send(`IND CLOCK ${this.#frameNumber}\0`);
  }
}
