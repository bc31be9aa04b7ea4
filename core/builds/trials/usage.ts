// Whether a trial was tested at all. For a package that it lacks, the installed program runs.
import type { RunResult } from "../../results/run-result.ts";
import { PCU_ON_BTS, programsOf } from "./packages.ts";

type Ran = RunResult["programs"];

/** Those of a trial's packages that gave one of these programs. */
export function packagesThatRan(packages: Iterable<string>, programs: Ran): string[] {
  return [...packages].filter((name) => programs.some((program) => isOf(name, program)));
}

/** `programs` are those of all the runs that were to test the trial. */
export function whyUntested(packages: Iterable<string>, programs: Ran): string | undefined {
  const all = [...packages];
  if (packagesThatRan(all, programs).length > 0) return undefined;
  const others = [...new Set(programs.map(({ name }) => name))].sort();
  const instead = others.length > 0 ? `only the installed ${others.join(", ")}` : "no daemon";
  return (
    `No program of the trial ran: it has ${all.join(", ")}, and the tests started ${instead}. ` +
    "Choose a suite that uses it, or leave the trial out"
  );
}

/** A program on another machine has the path `host:name` if it is that machine's own. */
function isOf(packageName: string, { name, path }: Ran[number]): boolean {
  if (!programsOf(packageName).includes(name) || !path.endsWith(`/bin/${name}`)) return false;
  return !Object.values(PCU_ON_BTS).includes(packageName) || !path.startsWith("/");
}
