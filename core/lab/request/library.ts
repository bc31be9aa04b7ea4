// Where suites and scenarios come from.
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { LIMITS, MIB } from "../../documents/limits.ts";
import { refuse } from "../../documents/problems.ts";
import { orRefuse, readSource, type Source } from "../../documents/source.ts";
import { packagePath } from "../../package-files.ts";

export const SUITE_FILE = "suite.conf";
const CONF = ".conf";
const NOT_PART_OF_A_SUITE = /^(\.|node_modules$|__pycache__$)/;

export interface SuiteFolder {
  /** What messages call the folder. */
  readonly location: string;
  /** Content by relative path. */
  readonly files: ReadonlyMap<string, Uint8Array>;
}

/** Suites by folder name and scenarios by file name without `.conf`, each read on demand. */
export interface Library {
  readonly suites: ReadonlyMap<string, () => SuiteFolder>;
  readonly scenarios: ReadonlyMap<string, () => Source>;
}

/** The first library that has a name wins. */
export function chainLibraries(...libraries: readonly Library[]): Library {
  const lastFirst = libraries.toReversed();
  return {
    suites: new Map(lastFirst.flatMap((library) => [...library.suites])),
    scenarios: new Map(lastFirst.flatMap((library) => [...library.scenarios])),
  };
}

export function shippedLibrary(): Library {
  return folderLibrary([packagePath("suites")], [packagePath("scenarios")]);
}

/** The first folder that has a name wins. Folders that do not exist hold nothing. */
export function folderLibrary(
  suiteFolders: readonly string[],
  scenarioFolders: readonly string[],
): Library {
  const suites = listAll(suiteFolders)
    .filter(({ path }) => existsSync(join(path, SUITE_FILE)))
    .map(({ name, path }) => [name, () => readSuiteFolder(path)] as const);
  const scenarios = listAll(scenarioFolders)
    .filter(({ name }) => name.endsWith(CONF))
    .map(({ name, path }) => [scenarioName(name), () => readSource(path)] as const);
  return { suites: new Map(suites), scenarios: new Map(scenarios) };
}

/** The suites in exactly these folders, each by its folder's name. */
export function suitesAt(folders: readonly string[]): Library {
  const suites = folders.map(
    (path) => [basename(resolve(path)), () => readSuiteFolder(path)] as const,
  );
  return { suites: new Map(suites), scenarios: new Map() };
}

export function scenarioName(nameOrFile: string): string {
  return nameOrFile.endsWith(CONF) ? nameOrFile.slice(0, -CONF.length) : nameOrFile;
}

function listAll(folders: readonly string[]): { name: string; path: string }[] {
  return folders
    .toReversed()
    .filter((folder) => existsSync(folder))
    .flatMap((folder) => list(folder).map((name) => ({ name, path: join(folder, name) })));
}

function list(folder: string): string[] {
  const names = orRefuse(folder, () => readdirSync(folder));
  return names.filter((name) => !NOT_PART_OF_A_SUITE.test(name)).sort();
}

/** Follows links, by which suites often share a `lib/`. */
function readSuiteFolder(location: string): SuiteFolder {
  const files = new Map<string, Uint8Array>();
  let bytes = 0;
  const visit = (relative: string): void => {
    const path = join(location, relative);
    const stats = orRefuse(path, () => statSync(path));
    bytes += stats.size;
    if (bytes > LIMITS.suiteBytes) {
      refuse({ file: location }, `is larger than the limit of ${LIMITS.suiteBytes / MIB} MiB`);
    }
    if (stats.isDirectory()) for (const name of list(path)) visit(join(relative, name));
    if (!stats.isFile()) return;
    const content = orRefuse(path, () => readFileSync(path));
    files.set(relative, content);
  };
  visit("");
  return { location, files };
}
