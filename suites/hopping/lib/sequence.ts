import type { Message } from "gsmlab";

/** What a command tells a phone of its hopping (TS 44.018 §10.5.2.5, §10.5.2.21). */
export function hoppingIn({ elements }: Message): object | undefined {
  const [, high = 0, low = 0] = elements.description ?? [];
  return high & 0x10 ? { hsn: low & 0x3f, mobileAllocation: elements.mobileAllocation } : undefined;
}
