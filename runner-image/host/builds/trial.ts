// A build under test in osmo-gsm-tester's format: `checksums.md5` and `<package>.*.tgz`.
import { readdirSync, realpathSync, statSync } from "node:fs";
import { join } from "node:path";
import { refuse } from "../../../core/documents/problems.ts";
import { orRefuse } from "../../../core/documents/source.ts";
import { packageIn, packageMeantBy, programsOf } from "../../../core/builds/trials/packages.ts";
import { verifyChecksums } from "./checksums.ts";
import { freeze } from "./freeze.ts";
import { tiesOfScript } from "./scripts.ts";
import { unpack } from "./unpack.ts";

export interface Trial {
  /** What the given path resolved to. A link that moves later changes nothing. */
  readonly folder: string;
  /** The unpacked folder of each package, with its `bin/` and `lib/`. */
  readonly packages: ReadonlyMap<string, string>;
  /** What its packages were built to take from outside. */
  readonly remarks: readonly string[];
}

/** Verifies the trial and unpacks it under `workDir`. Throws a ConfigError for a bad one. */
export async function openTrial(
  path: string,
  workDir: string,
  signal: AbortSignal,
): Promise<Trial> {
  const folder = orRefuse(path, () => realpathSync(path));
  const archives = new Map<string, string>();
  for (const file of await verifyChecksums(folder, signal)) {
    const name = packageIn(file);
    if (name === undefined) continue;
    const twin = archives.get(name);
    if (twin) refuse({ file: folder }, `has two archives of ${name}: ${twin} and ${file}`);
    archives.set(name, file);
  }
  refusePassedOver(folder, archives);
  if (archives.size === 0) {
    refuse({ file: folder }, "lists no package: expected archives like osmo-msc.build-1.tgz");
  }
  const packages = new Map<string, string>();
  const remarks: string[] = [];
  for (const [name, file] of archives) {
    signal.throwIfAborted();
    const [archive, unpacked] = [join(folder, file), join(workDir, name)];
    await unpack(archive, unpacked);
    const own = [...freeze(unpacked), ...checkScripts(archive, name, unpacked)];
    remarks.push(...own.map((remark) => `In the trial's ${name}, ${remark}.`));
    packages.set(name, unpacked);
  }
  return { folder, packages, remarks };
}

/** The installed program, or an older one, would run in the place of such an archive's. */
function refusePassedOver(folder: string, archives: ReadonlyMap<string, string>): void {
  for (const file of orRefuse(folder, () => readdirSync(folder))) {
    const [name, meant] = [packageIn(file), packageMeantBy(file)];
    const place = { file: join(folder, file) };
    if (name !== undefined && archives.get(name) !== file)
      refuse(place, "is not listed in checksums.md5: add its checksum there, or remove it");
    if (meant !== undefined && !archives.has(meant))
      refuse(place, `would not be unpacked: expected a name like ${meant}.build-1.tgz`);
  }
}

/** A script cannot be frozen, so one that runs a build outside the trial is refused. */
function checkScripts(archive: string, name: string, unpacked: string): string[] {
  return programsOf(name).flatMap((program) => {
    const path = join(unpacked, "bin", program);
    if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return [];
    const { build, others } = tiesOfScript(path);
    const uses = `bin/${program} is a script that uses`;
    if (build[0]) refuse({ file: archive }, `${uses} ${build[0]}: pack the build itself`);
    return others.map((other) => `${uses} ${other}, which is not packed`);
  });
}
