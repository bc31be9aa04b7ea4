import { DAEMON_KINDS } from "../../lab/resources/daemons.ts";
import { BTS_TYPES } from "../../lab/resources/bts-types.ts";

/** By the BTS that it runs on. Nothing but its processor tells such an osmo-pcu from one for the node. */
export const PCU_ON_BTS: Readonly<Record<string, string>> = Object.fromEntries(
  BTS_TYPES.flatMap(({ name, runs }) => (runs.on === "board" ? [[name, runs.pcuPackage]] : [])),
);

/** The packages of a trial that gsmlab uses, each with the programs that it may have in `bin/`. */
export const PACKAGES: Readonly<Record<string, readonly string[]>> = {
  ...Object.fromEntries(
    DAEMON_KINDS.map(({ program, tools = [] }) => [program, [program, ...tools]]),
  ),
  "osmo-bts": BTS_TYPES.filter(({ runs }) => runs.on === "node").map(({ name }) => name),
  ...Object.fromEntries(Object.keys(PCU_ON_BTS).map((name) => [name, [name]])),
  "osmo-trx": ["osmo-trx-uhd", "osmo-trx-lms"],
};

function isKnownPackage(name: string): boolean {
  return Object.hasOwn(PACKAGES, name) || Object.values(PCU_ON_BTS).includes(name);
}

/** The package in an archive that `checksums.md5` lists, if gsmlab uses it. */
export function packageIn(file: string): string | undefined {
  // Subfolders hold the builds for the other platforms of an LTE lab.
  const name = /^(?:\.\/)?([\w+-]+)\.([^/]*\.)?(tgz|tar\.gz)$/.exec(file)?.[1];
  return name !== undefined && isKnownPackage(name) ? name : undefined;
}

/** The package that an archive of any kind seems to hold, as `osmo-msc-1.13.tar.xz` does. */
export function packageMeantBy(file: string): string | undefined {
  const name = /^(.+?)(\.|[-_]\d)/.exec(file)?.[1] ?? "";
  const isArchive =
    /\.(tar(\.\w+)?|t[gx]z|tbz2?|zip|deb)$/.test(file) && !/\.(md5|sha\d*)$/.test(file);
  return isArchive && isKnownPackage(name) ? name : undefined;
}

/** The programs that a package may have in `bin/`. */
export function programsOf(name: string): readonly string[] {
  return PACKAGES[name] ?? ["osmo-pcu"];
}
