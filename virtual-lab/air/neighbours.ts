// The BCCH allocation: the carriers that a cell tells its phones to watch (TS 44.018 §10.5.2.20).
import type { Reader } from "../../gsm/coding/reader.ts";
import { decodeFrequencyList } from "../../gsm/capture/frequency-list.ts";

const ELEMENT_BYTES = 16;
const BA_IND = 0x10;

type Part = "first" | "bis" | "ter";
/** The System Information that has it: type 2 on the BCCH, type 5 on the SACCH. */
const PARTS: Record<number, Part> = {
  0x1a: "first",
  0x02: "bis",
  0x03: "ter",
  0x1d: "first",
  0x05: "bis",
  0x06: "ter",
};

export interface NeighbourList {
  part: Part;
  /** The cell flips this bit when it changes its list. */
  version: number;
  arfcns: number[];
}

/** Gives `undefined` for a message of any other type. */
export function readNeighbourList(type: number, body: Reader): NeighbourList | undefined {
  const part = PARTS[type];
  if (!part) return undefined;
  const element = body.bytes(ELEMENT_BYTES);
  const version = element.readUInt8() & BA_IND ? 1 : 0;
  return { part, version, arfcns: decodeFrequencyList(element) };
}

export class Neighbours {
  version = 0;
  #parts: Partial<Record<Part, number[]>> = {};

  /** A measurement report names a carrier by its place in this list. */
  get arfcns(): number[] {
    const { first = [], bis = [], ter = [] } = this.#parts;
    const zeroLast = (a: number, b: number): number => (a || 1024) - (b || 1024);
    return [[...first, ...bis], ter].flatMap((list) => list.toSorted(zeroLast));
  }

  /** Returns whether that was news. */
  learn({ part, version, arfcns }: NeighbourList): boolean {
    const isNews = (this.#parts[part] ?? []).join() !== arfcns.join();
    if (part === "first") this.version = version;
    this.#parts[part] = arfcns;
    return isNews;
  }
}
