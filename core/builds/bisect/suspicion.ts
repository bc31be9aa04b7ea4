// For a package that a trial lacks, the installed program runs. If that is the one under
// suspicion, the run says nothing about the trial.
import { join } from "node:path";
import { Problems } from "../../documents/problems.ts";
import { decode, readSource } from "../../documents/source.ts";
import type { RunResult } from "../../results/run-result.ts";
import { CHECKSUM_LINE, CHECKSUMS_FILE } from "../trials/checksums.ts";
import { packageIn, programsOf } from "../trials/packages.ts";

/** For each package of a trial, a text that is equal only for equal contents. */
export type Packages = ReadonlyMap<string, string>;

/** Undefined for what is no trial. A run of it says why. */
export function packagesOf(trial: string): Packages | undefined {
  const text = new Problems().attempt(() => decode(readSource(join(trial, CHECKSUMS_FILE))));
  const packages = text?.split("\n").flatMap((line) => {
    const [, checksum = "", file = ""] = CHECKSUM_LINE.exec(line) ?? [];
    const name = packageIn(file);
    return name === undefined ? [] : [[name, checksum] as const];
  });
  return packages && new Map(packages);
}

/** The packages that differ between two trials. */
export function changedPackages(good: Packages | undefined, bad: Packages | undefined): string[] {
  const names = new Set([...(good?.keys() ?? []), ...(bad?.keys() ?? [])]);
  return [...names].filter((name) => good?.get(name) !== bad?.get(name));
}

/** Of the changed packages, those that had a part in the failed run. Without its result, all. */
export function underSuspicion(
  changed: readonly string[],
  ran: RunResult["programs"] | undefined,
): string[] {
  return changed.filter((each) => ran?.some(({ name }) => programsOf(each).includes(name)) ?? true);
}

/** Says why a trial is no evidence, if it is none. */
export function whyNoEvidence(trial: string, suspected: readonly string[]): string | undefined {
  const packages = packagesOf(trial);
  const lacking = suspected.filter((name) => packages?.has(name) === false);
  return lacking.length > 0 ? `it has no ${lacking.join(", ")}` : undefined;
}
