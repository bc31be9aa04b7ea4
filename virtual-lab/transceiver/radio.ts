// Frequencies and power (TS 45.005 §2, §4.1.1).
import { type Frequency, outsideBand } from "../../core/lab/resources/bands.ts";
import type { Band } from "../../core/lab/resources/values.ts";

const SPACING_KHZ = 200;
/** One channel of each stretch of the downlink. */
const ANCHORS: (Frequency & { khz: number })[] = [
  { band: "GSM-850", arfcn: 128, khz: 869_200 },
  { band: "GSM-900", arfcn: 0, khz: 935_000 },
  { band: "GSM-900", arfcn: 1024, khz: 935_000 },
  { band: "GSM-1800", arfcn: 512, khz: 1_805_200 },
  { band: "GSM-1900", arfcn: 512, khz: 1_930_200 },
];

export function frequencyOfDownlink(khz: number): Frequency | undefined {
  return ANCHORS.map((anchor) => ({
    band: anchor.band,
    arfcn: anchor.arfcn + (khz - anchor.khz) / SPACING_KHZ,
  })).find((frequency) => Number.isInteger(frequency.arfcn) && !outsideBand(frequency));
}

/** What a phone sends at a power control level: up to 2 W in the low bands, and 1 W in the high. */
export function powerDbm(band: Band, level: number): number {
  if (band === "GSM-850" || band === "GSM-900") return Math.min(33, Math.max(5, 43 - 2 * level));
  return level >= 29 ? 30 : Math.max(0, 30 - 2 * level);
}
