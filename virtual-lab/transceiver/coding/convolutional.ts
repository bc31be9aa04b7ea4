import { type Bits, gather, scatter } from "./bits.ts";

/** The polynomials of TS 45.003 annex B. Bit n stands for D to the power of n. */
export const G0 = 0b11001;
export const G1 = 0b11011;
export const G2 = 0b10101;
export const G3 = 0b11111;
export const G4 = 0b1101101;
export const G5 = 0b1010011;
export const G6 = 0b1011111;

/** A wrong key leaves about one bit in eight wrong, after the best correction. */
const MOST_ERRORS = 1 / 16;
const UNREACHED = 0x4000;

export interface ConvolutionalSpec {
  /** Without the tail, which the code adds. */
  inputBits: number;
  generators: number[];
  /** Divides each generator, which makes the code recursive. */
  feedback?: number;
  /** The coded bits that are not sent. */
  punctured?: number[];
}

/** A terminated convolutional code, with a hard-decision Viterbi decoder. */
export class ConvolutionalCode {
  readonly codedBits: number;
  readonly #inputBits: number;
  readonly #steps: number;
  readonly #states: number;
  readonly #rate: number;
  readonly #feedback: number;
  /** By the register's content, the bits that come out, the first one lowest. */
  readonly #outputs: Uint8Array;
  /** The places of the bits that are sent. */
  readonly #sent: Uint16Array;
  /** For each step, the mask of its bits that are sent. */
  readonly #masks: Uint8Array;
  readonly #decisions: Uint8Array;

  constructor({ inputBits, generators, feedback = 1, punctured = [] }: ConvolutionalSpec) {
    const memory = 31 - Math.clz32(Math.max(...generators));
    const skipped = new Set(punctured);
    this.#inputBits = inputBits;
    this.#steps = inputBits + memory;
    this.#states = 1 << memory;
    this.#rate = generators.length;
    this.#feedback = feedback;
    this.#outputs = Uint8Array.from({ length: 2 * this.#states }, (_, register) =>
      generators.reduce((word, generator, n) => word | (parityOf(register & generator) << n), 0),
    );
    const all = Uint16Array.from({ length: this.#steps * this.#rate }, (_, place) => place);
    this.#sent = all.filter((place) => !skipped.has(place));
    this.codedBits = this.#sent.length;
    this.#masks = this.#words(new Uint8Array(this.codedBits).fill(1));
    this.#decisions = new Uint8Array(this.#steps * this.#states);
  }

  encode(input: Bits): Bits {
    const rate = this.#rate;
    const coded = new Uint8Array(this.#steps * rate);
    let register = 0;
    for (let step = 0; step < this.#steps; step++) {
      register = (register << 1) & (2 * this.#states - 1);
      if (step < this.#inputBits) {
        register |= (input[step] ?? 0) ^ parityOf(register & this.#feedback);
      }
      const word = this.#outputs[register] ?? 0;
      for (let n = 0; n < rate; n++) coded[step * rate + n] = (word >> n) & 1;
    }
    return gather(coded, this.#sent);
  }

  /** The likeliest input, unless even that needs more corrections than a receiver would trust. */
  decode(coded: Bits): Bits | undefined {
    const words = this.#words(coded);
    const flawless = this.#follow(words);
    if (flawless) return flawless;
    if (this.#search(words) > this.codedBits * MOST_ERRORS) return undefined;
    const states = this.#states;
    const input = new Uint8Array(this.#steps);
    for (let step = this.#steps - 1, state = 0; step >= 0; step--) {
      const register = this.#decisions[step * states + state] ? state + states : state;
      input[step] = parityOf(register & this.#feedback);
      state = register >> 1;
    }
    return input.subarray(0, this.#inputBits);
  }

  /** Most blocks come as they were sent. Then each step leaves only one way, and no search is needed. */
  #follow(words: Uint8Array): Bits | undefined {
    const input = new Uint8Array(this.#steps);
    for (let step = 0, register = 0; step < words.length; step++) {
      const mask = this.#masks[step] ?? 0;
      register = (register << 1) & (2 * this.#states - 1);
      const fitsZero = ((this.#outputs[register] ?? 0) & mask) === words[step];
      const fitsOne =
        step < this.#inputBits && ((this.#outputs[register | 1] ?? 0) & mask) === words[step];
      if (fitsZero === fitsOne) return undefined;
      if (fitsOne) register |= 1;
      input[step] = parityOf(register & this.#feedback);
    }
    return input.subarray(0, this.#inputBits);
  }

  /** Notes the better way into each state at each step. Returns the errors on the best path. */
  #search(words: Uint8Array): number {
    const states = this.#states;
    const outputs = this.#outputs;
    const decisions = this.#decisions;
    let errors = new Uint16Array(states).fill(UNREACHED, 1);
    let next = new Uint16Array(states);
    for (let step = 0; step < words.length; step++) {
      const word = words[step] ?? 0;
      const mask = this.#masks[step] ?? 0;
      for (let state = 0; state < states; state++) {
        const other = state + states;
        const low = (errors[state >> 1] ?? 0) + weightOf(((outputs[state] ?? 0) ^ word) & mask);
        const high = (errors[other >> 1] ?? 0) + weightOf(((outputs[other] ?? 0) ^ word) & mask);
        next[state] = Math.min(low, high);
        decisions[step * states + state] = high < low ? 1 : 0;
      }
      const done = errors;
      errors = next;
      next = done;
    }
    return errors[0] ?? 0;
  }

  /** The bits of each step as one number, with zeros for the punctured ones. */
  #words(coded: Bits): Uint8Array {
    const rate = this.#rate;
    const all = scatter(coded, this.#sent, new Uint8Array(this.#steps * rate));
    const words = new Uint8Array(this.#steps);
    for (let step = 0; step < words.length; step++) {
      let word = 0;
      for (let n = 0; n < rate; n++) word |= (all[step * rate + n] ?? 0) << n;
      words[step] = word;
    }
    return words;
  }
}

const WEIGHTS = Uint8Array.from(
  { length: 128 },
  (_, value) => value.toString(2).replaceAll("0", "").length,
);

function weightOf(value: number): number {
  return WEIGHTS[value] ?? 0;
}

function parityOf(value: number): number {
  return weightOf(value) & 1;
}
