// The formats of a Neighbour Cell Description (TS 44.018 §10.5.2.1b, §10.5.2.13, §10.5.2.22).

const LIST_BITS = 128;
/** By bits 4 to 2 of the first octet: the range that the tree of numbers spans. */
const RANGES: Record<number, number> = { 4: 512, 5: 256, 6: 128 };
/** The origin of the other formats takes the ten bits before this one. */
const AFTER_ORIGIN = 17;

/** The ARFCNs in its 16 octets. */
export function decodeFrequencyList(element: Buffer): number[] {
  const bits = Array.from(element, (octet) => octet.toString(2).padStart(8, "0")).join("");
  return [...new Set(arfcnsIn(bits))];
}

function arfcnsIn(bits: string): number[] {
  const setFrom = (start: number): number[] =>
    Array.from(bits, (_, place) => place).filter((place) => place >= start && bits[place] === "1");
  // Bit map 0.
  if (bits[0] === "0") return setFrom(4).map((place) => LIST_BITS - place);
  if (bits[4] === "0") {
    const hasZero = bits[5] === "1";
    return [...(hasZero ? [0] : []), ...decodeRange(bits.slice(6), 1024)];
  }
  const origin = parseInt(bits.slice(7, AFTER_ORIGIN), 2);
  const range = RANGES[parseInt(bits.slice(4, 7), 2)];
  const offsets = range
    ? decodeRange(bits.slice(AFTER_ORIGIN), range)
    : setFrom(AFTER_ORIGIN).map((place) => place - AFTER_ORIGIN + 1);
  return [0, ...offsets].map((offset) => (origin + offset) % 1024);
}

/** The numbers W(k) form a tree. Each level's are one bit shorter, and a zero names no carrier. */
function decodeRange(bits: string, range: number): number[] {
  const w = [0];
  for (let start = 0; ;) {
    const end = start + Math.log2(range / levelOf(w.length));
    if (end > bits.length) break;
    w.push(parseInt(bits.slice(start, end), 2));
    start = end;
  }
  return w.flatMap((value, k) => {
    if (value === 0) return [];
    let offset = value;
    for (let index = k; index > 1;) {
      const level = levelOf(index);
      const isLeft = 2 * index < 3 * level;
      const span = (2 * range) / level - 1;
      index -= isLeft ? level / 2 : level;
      offset = ((offset + (w[index] ?? 0) + (isLeft ? span - range / level : 0) - 1) % span) + 1;
    }
    return offset;
  });
}

/** The greatest power of two that does not exceed `index`. */
function levelOf(index: number): number {
  return 1 << (31 - Math.clz32(index));
}
