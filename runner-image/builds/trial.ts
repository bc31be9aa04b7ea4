// A build under test in osmo-gsm-tester's format: `checksums.md5` and `<package>.*.tgz`.
import { realpathSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { refuse } from "../../core/documents/problems.ts";
import { orRefuse } from "../../core/documents/source.ts";
import { verifyChecksums } from "./checksums.ts";
import { isKnownPackage } from "./packages.ts";
import { unpack } from "./unpack.ts";

const ARCHIVE = /^([\w+-]+)\.(.*\.)?(tgz|tar\.gz)$/;

export interface Trial {
  /** What the given path resolved to. A link that moves later changes nothing. */
  readonly folder: string;
  /** The unpacked folder of each package, with its `bin/` and `lib/`. */
  readonly packages: ReadonlyMap<string, string>;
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
    // Subfolders hold the builds for the other platforms of an LTE lab.
    const name = dirname(file) === "." ? ARCHIVE.exec(basename(file))?.[1] : undefined;
    if (name === undefined || !isKnownPackage(name)) continue;
    const twin = archives.get(name);
    if (twin) refuse({ file: folder }, `has two archives of ${name}: ${twin} and ${file}`);
    archives.set(name, file);
  }
  if (archives.size === 0) {
    refuse({ file: folder }, "lists no package: expected archives like osmo-msc.build-1.tgz");
  }
  const packages = new Map<string, string>();
  for (const [name, file] of archives) {
    signal.throwIfAborted();
    await unpack(join(folder, file), join(workDir, name));
    packages.set(name, join(workDir, name));
  }
  return { folder, packages };
}
