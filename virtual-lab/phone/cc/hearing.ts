import { NUMBERS, type Utterance } from "./speech-frames.ts";

/** What a phone has heard in one call. */
export class Hearing {
  damaged = 0;
  /** Frames that came after a later one. */
  misordered = 0;
  /** Frames that came a second time. */
  repeated = 0;
  readonly #speakers = new Map<string, { numbers: Set<number>; latest: number }>();

  /** Whole frames, by their speaker's IMSI. */
  get heard(): Record<string, number> {
    return Object.fromEntries(
      Array.from(this.#speakers, ([imsi, { numbers }]) => [imsi, numbers.size]),
    );
  }

  add(frame: Utterance | "blank" | "damaged"): void {
    if (frame === "damaged") this.damaged++;
    if (typeof frame === "string") return;
    const speaker = this.#speakers.get(frame.imsi) ?? { numbers: new Set(), latest: frame.number };
    this.#speakers.set(frame.imsi, speaker);
    const number = frame.number + NUMBERS * Math.round((speaker.latest - frame.number) / NUMBERS);
    if (speaker.numbers.has(number)) this.repeated++;
    else if (number < speaker.latest) this.misordered++;
    speaker.numbers.add(number);
    speaker.latest = Math.max(speaker.latest, number);
  }

  /** How many of a speaker's frames from `first` up to `end` have arrived. */
  count(imsi: string, first: number, end: number): number {
    const numbers = this.#speakers.get(imsi)?.numbers ?? [];
    return [...numbers].filter((number) => number >= first && number < end).length;
  }
}
