/** The first octet of SM-RP-OA and SM-RP-DA. */
export const KIND = { msisdn: 2, centre: 3 };

/** An international number of the ISDN plan (TS 24.011 §8.2.5.1). */
export function international(digits: string): number[] {
  const pairs = digits.match(/..?/g) ?? [];
  return [0x91, ...pairs.map((pair) => parseInt((pair[1] ?? "f") + pair[0], 16))];
}
