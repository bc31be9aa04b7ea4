/** More than TCP sends at first, and seven seconds on one timeslot. */
const MOST_DATA_BYTES = 16_000;

export interface QueuedFrame {
  bytes: Buffer;
  isSignalling: boolean;
}

/** The LLC frames that wait for the uplink. Signalling goes first. */
export class FrameQueue {
  /** User data must wait, as it does during a routing area update. */
  holdsData = false;
  readonly #signalling: QueuedFrame[] = [];
  readonly #data: QueuedFrame[] = [];

  get hasFrame(): boolean {
    return this.#signalling.length > 0 || (!this.holdsData && this.#data.length > 0);
  }

  get isFull(): boolean {
    return this.#data.reduce((sum, { bytes }) => sum + bytes.length, 0) >= MOST_DATA_BYTES;
  }

  add(frame: QueuedFrame): void {
    this.#listFor(frame).push(frame);
  }

  take(): QueuedFrame | undefined {
    return this.#signalling.shift() ?? (this.holdsData ? undefined : this.#data.shift());
  }

  /** These may not have arrived, and so come next. */
  putBack(frames: QueuedFrame[]): void {
    for (const frame of frames.toReversed()) this.#listFor(frame).unshift(frame);
  }

  dropData(): void {
    this.#data.length = 0;
  }

  dropSignalling(): void {
    this.#signalling.length = 0;
  }

  #listFor({ isSignalling }: QueuedFrame): QueuedFrame[] {
    return isSignalling ? this.#signalling : this.#data;
  }
}
