import type { PhoneRequest, SpeechCounts } from "../phone-service.ts";
import { NUMBERS, type Utterance } from "./frames.ts";

/** What a phone or a trunk has heard in one call. */
export class Hearing {
  damaged = 0;
  /** Frames that came after a later one. */
  misordered = 0;
  /** Frames that came a second time. */
  repeated = 0;
  /** `numbers` has, for each whole frame, how many damaged ones came before it. */
  readonly #speakers = new Map<string, { numbers: Map<number, number>; latest: number }>();

  /** Whole frames, by their speaker's IMSI. */
  get heard(): Record<string, number> {
    return Object.fromEntries(
      Array.from(this.#speakers, ([imsi, { numbers }]) => [imsi, numbers.size]),
    );
  }

  add(frame: Utterance | "blank" | "damaged"): void {
    if (frame === "damaged") this.damaged++;
    if (typeof frame === "string") return;
    const speaker = this.#speakers.get(frame.imsi) ?? { numbers: new Map(), latest: frame.number };
    this.#speakers.set(frame.imsi, speaker);
    const number = frame.number + NUMBERS * Math.round((speaker.latest - frame.number) / NUMBERS);
    if (speaker.numbers.has(number)) this.repeated++;
    else if (number < speaker.latest) this.misordered++;
    if (!speaker.numbers.has(number)) speaker.numbers.set(number, this.damaged);
    speaker.latest = Math.max(speaker.latest, number);
  }

  counts({ imsi = "", first = 0, end = 0 }: PhoneRequest<"Speech">): Omit<SpeechCounts, "sent"> {
    const { heard, damaged, misordered, repeated } = this;
    const [heardInRange, damagedSinceFirst] = [
      this.count(imsi, first, end),
      this.damagedSince(imsi, first),
    ];
    return { heard, heardInRange, damaged, damagedSinceFirst, misordered, repeated };
  }

  /** How many of a speaker's frames from `first` up to `end` have arrived. */
  count(imsi: string, first: number, end: number): number {
    const numbers = this.#speakers.get(imsi)?.numbers.keys() ?? [];
    return [...numbers].filter((number) => number >= first && number < end).length;
  }

  /** The damaged frames since a speaker's frame `first`, or the next whole one; if that has come. */
  damagedSince(imsi: string, first: number): number | undefined {
    for (const [number, before] of this.#speakers.get(imsi)?.numbers ?? []) {
      if (number >= first) return this.damaged - before;
    }
    return undefined;
  }
}
