// A5/1: three shift registers, of which those that agree with the majority move.
import type { Bits } from "../coding/bits.ts";

const COUNT_BITS = 22;
const WARM_UP = 100;
const [TAPS_1, TAPS_2, TAPS_3] = [0x072000, 0x300000, 0x700080];

/** Gives the 228 bits of the frame with this COUNT. */
export function a51(kc: Buffer): (count: number) => Bits {
  let [r1, r2, r3] = [0, 0, 0];
  const load = (bit: number): void => {
    r1 = shift(r1, TAPS_1) ^ bit;
    r2 = shift(r2, TAPS_2) ^ bit;
    r3 = shift(r3, TAPS_3) ^ bit;
  };
  for (let k = 0; k < 64; k++) load((kc.readUInt8(7 - (k >> 3)) >> (k & 7)) & 1);
  const keyed = [r1, r2, r3] as const;
  return (count) => {
    [r1, r2, r3] = keyed;
    for (let k = 0; k < COUNT_BITS; k++) load((count >> k) & 1);
    return run(r1, r2, r3);
  };
}

function run(r1: number, r2: number, r3: number): Bits {
  const stream = new Uint8Array(228);
  for (let k = -WARM_UP; k < stream.length; k++) {
    const c1 = (r1 >> 8) & 1;
    const c2 = (r2 >> 10) & 1;
    const c3 = (r3 >> 10) & 1;
    const majority = (c1 + c2 + c3) >> 1;
    if (c1 === majority) r1 = shift(r1, TAPS_1);
    if (c2 === majority) r2 = shift(r2, TAPS_2);
    if (c3 === majority) r3 = shift(r3, TAPS_3);
    if (k >= 0) stream[k] = ((r1 >> 18) ^ (r2 >> 21) ^ (r3 >> 22)) & 1;
  }
  return stream;
}

/** What moves beyond a register's length is never read again, so one mask does for all three. */
function shift(register: number, taps: number): number {
  let tapped = register & taps;
  tapped ^= tapped >> 16;
  tapped ^= tapped >> 8;
  tapped ^= tapped >> 4;
  return ((register << 1) & 0x7fffff) | ((0x6996 >> (tapped & 0x0f)) & 1);
}
