// The KASUMI block cipher (TS 35.202).

// §4.5: each output bit, lowest first, is a sum of products of input bits. "-" is the constant 1.
const S7 = substitution([
  "13 4 014 5 25 345 6 06 16 36 246 156 456",
  "01 04 24 5 125 035 6 026 36 456 -",
  "0 03 23 124 034 15 025 06 016 26 46 -",
  "1 012 14 34 05 015 235 145 26 136",
  "02 3 13 14 014 234 05 135 045 16 36 036 56 -",
  "2 02 03 123 024 05 25 45 16 126 036 346 256 -",
  "12 013 04 15 35 6 016 236 146 056",
]);
const S9 = substitution([
  "02 3 25 56 07 17 27 48 58 78 -",
  "1 01 23 04 14 05 35 6 17 27 58 -",
  "1 03 34 05 26 36 56 47 57 67 8 08 -",
  "0 12 03 24 5 06 16 47 08 18 78",
  "01 13 4 05 36 07 67 18 28 38",
  "2 14 45 06 16 37 47 67 58 68 78 -",
  "0 23 15 25 45 36 46 56 7 18 38 58 78",
  "01 02 12 3 03 23 45 26 36 27 57 8 -",
  "01 2 12 34 15 25 16 46 7 28 38",
]);
const KEY_CONSTANTS = [0x0123, 0x4567, 0x89ab, 0xcdef, 0xfedc, 0xba98, 0x7654, 0x3210];

/** 64 bits, as two halves. */
export type Block = readonly [left: number, right: number];

type RoundKeys = Record<"kl1" | "kl2" | `k${"o" | "i"}${1 | 2 | 3}`, number>;

/** Encrypts under a key of 16 octets. */
export function kasumi(key: Buffer): (block: Block) => Block {
  const rounds = Array.from({ length: 8 }, (_, round) => roundKeys(key, round));
  return ([left, right]) => {
    let isOdd = true;
    for (const keys of rounds) {
      const mixed = right ^ (isOdd ? fo(fl(left, keys), keys) : fl(fo(left, keys), keys));
      right = left;
      left = mixed;
      isOdd = !isOdd;
    }
    return [left, right];
  };
}

function roundKeys(key: Buffer, round: number): RoundKeys {
  const word = (n: number): number => key.readUInt16BE(2 * ((round + n) % 8));
  const altered = (n: number): number => word(n) ^ (KEY_CONSTANTS[(round + n) % 8] ?? 0);
  return {
    kl1: rotate(word(0), 1),
    kl2: altered(2),
    ko1: rotate(word(1), 5),
    ko2: rotate(word(5), 8),
    ko3: rotate(word(6), 13),
    ki1: altered(4),
    ki2: altered(3),
    ki3: altered(7),
  };
}

function fl(input: number, { kl1, kl2 }: RoundKeys): number {
  const right = (input & 0xffff) ^ rotate((input >>> 16) & kl1, 1);
  return (((input >>> 16) ^ rotate(right | kl2, 1)) << 16) | right;
}

function fo(input: number, keys: RoundKeys): number {
  const r0 = input & 0xffff;
  const r1 = fi((input >>> 16) ^ keys.ko1, keys.ki1) ^ r0;
  const r2 = fi(r0 ^ keys.ko2, keys.ki2) ^ r1;
  return (r2 << 16) | (fi(r1 ^ keys.ko3, keys.ki3) ^ r2);
}

function fi(input: number, key: number): number {
  let nine = (S9[input >> 7] ?? 0) ^ (input & 0x7f);
  const seven = (S7[input & 0x7f] ?? 0) ^ (nine & 0x7f) ^ (key >> 9);
  nine = (S9[nine ^ (key & 0x1ff)] ?? 0) ^ seven;
  return (((S7[seven] ?? 0) ^ (nine & 0x7f)) << 9) | nine;
}

function rotate(word: number, by: number): number {
  return ((word << by) | (word >> (16 - by))) & 0xffff;
}

function substitution(equations: string[]): Uint16Array {
  const maskOf = (term: string): number =>
    Array.from(term.replace("-", "")).reduce((mask, digit) => mask | (1 << Number(digit)), 0);
  const sums = equations.map((equation) => equation.split(" ").map(maskOf));
  return Uint16Array.from({ length: 1 << sums.length }, (_, input) =>
    sums.reduce(
      (output, masks, bit) =>
        output | ((masks.filter((mask) => (input & mask) === mask).length % 2) << bit),
      0,
    ),
  );
}
