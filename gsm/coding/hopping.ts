// Frequency hopping (TS 45.002 §6.2.3, TS 44.018 §10.5.2.5, §10.5.2.21).

/** Table 6. */
const RNTABLE = `48 98 63 1 36 95 78 102 94 73 0 64 25 81 76 59 124 23 104 100 101 47 118 85 18 56
  96 86 54 2 80 34 127 13 6 89 57 103 12 74 55 111 75 38 109 71 112 29 11 88 87 19 3 68 110 26 33 31
  8 45 82 58 40 107 32 5 106 92 62 67 77 108 122 37 60 66 121 42 51 126 117 114 4 90 43 52 53 113
  120 72 16 49 7 79 119 61 22 84 9 97 91 15 21 24 46 39 93 105 65 70 125 99 17 123`
  .split(/\s+/)
  .map(Number);
const HOPS = 0x10;

export interface HoppingSequence {
  /** 0 is cyclic. */
  hsn: number;
  maio: number;
}

/** Of a Channel Description, if its channel hops. */
export function sequenceIn([, high = 0, low = 0]: Buffer): HoppingSequence | undefined {
  return high & HOPS ? { maio: ((high & 0xf) << 2) | (low >> 6), hsn: low & 0x3f } : undefined;
}

/** The carriers that a Mobile Allocation picks from those of its cell. Its last bit is for the first. */
export function allocatedCarriers(
  mobileAllocation: Buffer,
  cellAllocation: readonly number[],
): number[] {
  const isPicked = (_: number, index: number): boolean =>
    (((mobileAllocation[mobileAllocation.length - 1 - (index >> 3)] ?? 0) >> (index & 7)) & 1) ===
    1;
  return inAllocationOrder(cellAllocation).filter(isPicked);
}

/** ARFCN 0 counts as the highest. */
export function inAllocationOrder(arfcns: readonly number[]): number[] {
  return arfcns.toSorted((a, b) => (a || 1024) - (b || 1024));
}

/** Which of so many carriers a channel is on in that frame. */
export function carrierIndexAt(
  frameNumber: number,
  { hsn, maio }: HoppingSequence,
  count: number,
): number {
  if (hsn === 0) return (frameNumber + maio) % count;
  const [t1r, t2, t3] = [
    Math.floor(frameNumber / (26 * 51)) % 64,
    frameNumber % 26,
    frameNumber % 51,
  ];
  const mask = 2 ** (32 - Math.clz32(count)) - 1;
  const m = (t2 + (RNTABLE[(hsn ^ t1r) + t3] ?? 0)) & mask;
  return ((m < count ? m : (m + (t3 & mask)) % count) + maio) % count;
}
