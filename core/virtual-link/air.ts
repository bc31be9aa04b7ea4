// Where the virtual air lies on a node's loopback interface. Virtual base stations and software
// phones agree on this and on nothing else.
import { outsideBand } from "../lab/resources/bands.ts";
import type { Band } from "../lab/resources/values.ts";

export const AIR_ADDRESS = "127.0.0.1";

/** GSM-1900 reuses the channel numbers of GSM-1800, so it needs a spectrum of its own. */
export const SPECTRA = {
  main: { downlinkGroup: "239.193.23.1", firstUplinkPort: 20000 },
  pcs: { downlinkGroup: "239.193.23.2", firstUplinkPort: 21024 },
} as const;

export type Spectrum = (typeof SPECTRA)[keyof typeof SPECTRA];

export function spectrumOf(band: Band): Spectrum {
  return band === "GSM-1900" ? SPECTRA.pcs : SPECTRA.main;
}

/** Where a channel lies that a cell names. From GSM-850 or GSM-1900, 512 to 810 mean GSM-1900. */
export function spectrumNamedBy(
  cell: { spectrum: Spectrum; arfcn: number },
  arfcn: number,
): Spectrum {
  const isAmerican =
    cell.spectrum === SPECTRA.pcs || !outsideBand({ band: "GSM-850", arfcn: cell.arfcn });
  return isAmerican && !outsideBand({ band: "GSM-1900", arfcn }) ? SPECTRA.pcs : SPECTRA.main;
}

/** A cell takes the uplink of all its carriers on one port, which its BCCH carrier decides. */
export function uplinkPort(spectrum: Spectrum, bcchArfcn: number): number {
  return spectrum.firstUplinkPort + bcchArfcn;
}
