import type { Band } from "./values.ts";

export interface Frequency {
  readonly band: Band;
  readonly arfcn: number;
}

// TS 45.005 §2. GSM-900 includes E-GSM and R-GSM.
const CHANNELS: Record<Band, readonly (readonly [number, number])[]> = {
  "GSM-850": [[128, 251]],
  "GSM-900": [
    [0, 124],
    [955, 1023],
  ],
  "GSM-1800": [[512, 885]],
  "GSM-1900": [[512, 810]],
};

/** Why the ARFCN is no channel of its band, or undefined if it is one. */
export function outsideBand({ band, arfcn }: Frequency): string | undefined {
  if (CHANNELS[band].some(([first, last]) => first <= arfcn && arfcn <= last)) return undefined;
  const ranges = CHANNELS[band].map((range) => range.join(" to ")).join(" and ");
  return `ARFCN ${arfcn} is outside the band ${band}, which has ${ranges}`;
}
