// A traffic channel's bursts, in which speech frames and the FACCH blocks that steal them overlap.
import type { ChannelDescription } from "../air/channel-description.ts";
import type { Bits } from "./coding/bits.ts";
import { FULL_RATE, HALF_RATE, HALF_RATE_FACCH, PAYLOAD_BITS } from "./coding/interleaving.ts";
import { trafficBurstIn } from "./multiframes.ts";

/** A block begins every 20 ms, which is one turn. At half rate, a FACCH block takes two turns. */
const RATES = {
  full: { burstsPerTurn: 4, speech: FULL_RATE, facch: FULL_RATE, facchTurns: 1 },
  half: { burstsPerTurn: 2, speech: HALF_RATE, facch: HALF_RATE_FACCH, facchTurns: 2 },
};
const WINDOW_BURSTS = 8;

/**
 * Every other turn is special: only there may a half-rate FACCH block begin, and an AMR frame names
 * its mode (TS 45.009 §3.2.1.3). Those are the even turns on the uplink, and the odd on the downlink.
 */
const isEven = (turn: number): boolean => turn % 2 === 0;

/** The payloads of the latest bursts, or of the coming ones. */
class Window {
  readonly payloads = new Uint8Array(WINDOW_BURSTS * PAYLOAD_BITS);
  #burst = 0;

  /** Bursts that were skipped leave zeros. */
  moveTo(burst: number): void {
    const steps = burst > this.#burst ? Math.min(burst - this.#burst, WINDOW_BURSTS) : 1;
    this.payloads.copyWithin(0, steps * PAYLOAD_BITS).fill(0, -steps * PAYLOAD_BITS);
    this.#burst = burst;
  }
}

export type TrafficBlock =
  { kind: "signalling"; coded: Bits } | { kind: "speech"; coded: Bits; indicatesMode: boolean };

export class TrafficCollector {
  readonly #channel: ChannelDescription;
  readonly #window = new Window();

  constructor(channel: ChannelDescription) {
    this.#channel = channel;
  }

  has(frameNumber: number): boolean {
    return trafficBurstIn(this.#channel, frameNumber) !== undefined;
  }

  /** Returns the block that this burst completes. */
  add(frameNumber: number, payload: Bits): TrafficBlock | undefined {
    const burst = trafficBurstIn(this.#channel, frameNumber);
    if (burst === undefined) return undefined;
    const { burstsPerTurn, speech, facch, facchTurns } = rateOf(this.#channel);
    const { payloads } = this.#window;
    this.#window.moveTo(burst);
    payloads.set(payload, payloads.length - PAYLOAD_BITS);
    const nextTurn = (burst + 1) / burstsPerTurn;
    if (!Number.isInteger(nextTurn)) return undefined;
    if (nextTurn % facchTurns === 0 && facch.isStolen(payloads)) {
      return { kind: "signalling", coded: facch.collect(payloads) };
    }
    if (speech.isStolen(payloads)) return undefined;
    return { kind: "speech", coded: speech.collect(payloads), indicatesMode: !isEven(nextTurn) };
  }
}

export interface TrafficSource {
  /** Each gives coded bits. */
  facch(frameNumber: number): Bits | undefined;
  speech(frameNumber: number, indicatesMode: boolean): Bits | undefined;
  /** A FACCH block for when there is nothing to say. */
  filler: Bits;
}

export class TrafficSpreader {
  readonly #channel: ChannelDescription;
  readonly #source: TrafficSource;
  readonly #window = new Window();
  #stolenTurn: number | undefined;

  constructor(channel: ChannelDescription, source: TrafficSource) {
    this.#channel = channel;
    this.#source = source;
  }

  has(frameNumber: number): boolean {
    return trafficBurstIn(this.#channel, frameNumber) !== undefined;
  }

  payloadFor(frameNumber: number): Bits | undefined {
    const burst = trafficBurstIn(this.#channel, frameNumber);
    if (burst === undefined) return undefined;
    this.#window.moveTo(burst);
    const turn = burst / rateOf(this.#channel).burstsPerTurn;
    if (Number.isInteger(turn) && turn !== this.#stolenTurn) this.#begin(turn, frameNumber);
    return this.#window.payloads.slice(0, PAYLOAD_BITS);
  }

  #begin(turn: number, frameNumber: number): void {
    const rate = rateOf(this.#channel);
    const { payloads } = this.#window;
    const maySteal = turn % rate.facchTurns === 0;
    const facch = maySteal ? this.#source.facch(frameNumber) : undefined;
    const speech = facch ? undefined : this.#source.speech(frameNumber, isEven(turn));
    if (speech) rate.speech.spread(speech, false, payloads);
    else if (maySteal) {
      rate.facch.spread(facch ?? this.#source.filler, true, payloads);
      this.#stolenTurn = turn + rate.facchTurns - 1;
    }
  }
}

function rateOf({ kind }: ChannelDescription): (typeof RATES)["full"] {
  return kind === "tchH" ? RATES.half : RATES.full;
}
