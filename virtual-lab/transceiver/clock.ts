import { FRAME_MS, framesAfter, HYPERFRAME } from "../air/frames.ts";

/** A BTS gives up after 400 frames without an indication. */
const INDICATION_MS = 50 * FRAME_MS;
/** It starts its timer only if the first is more than 50 from 0. System Information 3 is due at 512. */
const FIRST_FRAME = 500;
/** Two limits, so that a process that barely keeps up does not change its mind with every frame. */
const LAG = { late: 26, caughtUp: 8 };

/**
 * Tells the BTS the frame number, from this process's own time. Once the BTS sends, indications
 * follow only its downlink: one that waited for a stalled BTS would set its clock back.
 */
export class FrameClock {
  /** Either end has stalled, and the latest frame is one of those that now come all at once. */
  isLate = false;
  readonly #send: (indication: string) => void;
  readonly #startedAt = performance.now();
  readonly #starter = setInterval(() => this.#indicate(), INDICATION_MS);
  #indicatedAt = 0;

  constructor(send: (indication: string) => void) {
    this.#send = send;
    // After the response to POWERON.
    queueMicrotask(() => this.#indicate());
  }

  noteDownlink(frameNumber: number): void {
    this.stop();
    const lag = framesAfter(frameNumber, this.#frameNumber);
    this.isLate = lag > (this.isLate ? LAG.caughtUp : LAG.late);
    if (performance.now() - this.#indicatedAt >= INDICATION_MS) this.#indicate();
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
