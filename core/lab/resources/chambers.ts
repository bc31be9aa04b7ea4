// A chamber is a shielded box or a cable network: its radios hear each other, and no others.
// The radios that name none are in one more, which has no name.
import { inSpectrum, isVirtualBts, LOCAL_NODE } from "./claims.ts";
import type { Entry } from "./entry.ts";

export function isRadio(kind: string): boolean {
  return kind === "bts" || kind === "modem";
}

/**
 * The chambers whose frequencies are their own. All software radios of a cluster's node share one
 * air, so a chamber that has any takes its frequencies from the common spectrum.
 */
export function shieldedChambers(entries: readonly Entry[]): Set<string> {
  const chambers = new Set(entries.flatMap(({ chamber }) => chamber ?? []));
  for (const { chamber = "", traits, nodes } of entries) {
    if (isVirtualBts(traits) && nodes?.[0] !== LOCAL_NODE) chambers.delete(chamber);
  }
  return chambers;
}

/** Each ARFCN of the pool is there once for each spectrum in which there are radios. */
export function withEachSpectrum(entries: readonly Entry[]): readonly Entry[] {
  const shielded = shieldedChambers(entries);
  if (shielded.size === 0) return entries;
  const hasCommon = entries.some(
    ({ kind, chamber = "" }) => isRadio(kind) && !shielded.has(chamber),
  );
  return entries.flatMap((entry) => {
    if (entry.kind !== "arfcn") return entry;
    const copies = [...shielded].map((chamber) => {
      const id = inSpectrum(entry.id, chamber);
      return { ...entry, id, claims: [id], chamber };
    });
    return hasCommon ? [entry, ...copies] : copies;
  });
}
