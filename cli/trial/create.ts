// `gsmlab trial create`: from a developer's build to a trial.
import { createHash } from "node:crypto";
import { existsSync, mkdtempSync, readdirSync, rmSync, statSync } from "node:fs";
import { chmod, mkdir, readFile, rename, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { basename, dirname, join, resolve } from "node:path";
import { execa } from "execa";
import { create as createArchive } from "tar";
import { quote } from "shlex";
import { PACKAGES, PCU_ON_BTS } from "../../core/builds/trials/packages.ts";
import { whyNotLoaded } from "../../runner-image/host/builds/loading.ts";
import { ONLY_ASKING, versionIn } from "../../runner-image/host/builds/programs.ts";
import { EXIT, UserError } from "../exit.ts";
import { type Bundled, Bundler } from "./bundle.ts";
import { Installation } from "./installation.ts";

const START_MS = 30_000;
/** The tools for a nanoBTS have no such flag as `--version`. */
const HAS_VERSION = /^osmo-/;

type Print = (line: string) => void;

export async function createTrial(
  trial: string,
  sources: readonly string[],
  options: { only?: readonly string[] },
): Promise<void> {
  const target = resolve(trial);
  if (existsSync(target) && (!statSync(target).isDirectory() || readdirSync(target).length > 0)) {
    throw new UserError(`${trial} exists. A trial never changes: choose a new name`);
  }
  // Through `exit`, so that the temporary folders go.
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"])
    process.on(signal, () => process.exit(EXIT.interrupted));
  await packTrial(target, sources, { ...options, print: console.log });
  console.log(
    `Run it with: gsmlab run ${quote(/^(?!-).*\//.test(trial) ? trial : `./${trial}`)} SUITE`,
  );
}

/** `warn` gets the files of the sources that were passed over. */
export async function packTrial(
  target: string,
  sources: readonly string[],
  { only, print, warn = print }: { only?: readonly string[]; print: Print; warn?: Print },
): Promise<void> {
  const said = new Set<string>();
  const noting = (write: Print) => (choice: string) => {
    if (!said.has(choice)) write(`note: ${choice}`);
    said.add(choice);
  };
  const scratch = temporaryFolder(join(tmpdir(), "gsmlab-trial-"));
  const installation = await Installation.read(sources, scratch, noting(warn));
  const packages = choosePackages(installation, only);
  const bundler = new Bundler(installation, scratch, noting(print));
  const folderOf = (name: string): string => join(scratch, "packages", name);
  for (const [name, programs] of packages) {
    for (const program of programs) {
      const kind = await bundler.add(program, folderOf(name));
      print(`${name}: ${await checkStart(folderOf(name), program, kind)}`);
    }
  }
  await pack([...packages.keys()].map(folderOf), target);
}

/** It lasts until the command ends, however that happens. */
function temporaryFolder(prefix: string): string {
  const folder = mkdtempSync(prefix);
  process.on("exit", () => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  return folder;
}

function choosePackages(
  installation: Installation,
  only: readonly string[] | undefined,
): Map<string, string[]> {
  const pcu =
    Object.entries(PCU_ON_BTS).find(([bts]) => installation.hasProgram(bts))?.[1] ?? "osmo-pcu";
  const found = Object.entries(PACKAGES).flatMap(([name, wanted]) => {
    const programs = wanted.filter((program) => installation.hasProgram(program));
    return programs.length > 0 ? [[name === "osmo-pcu" ? pcu : name, programs] as const] : [];
  });
  const names = found.map(([name]) => name);
  if (found.length === 0) {
    throw new UserError(`the sources have none of ${Object.values(PACKAGES).flat().join(", ")}`);
  }
  const absent = only?.find((name) => !names.includes(name));
  if (absent) throw new UserError(`the sources have no ${absent}, only ${names.join(", ")}`);
  return new Map(found.filter(([name]) => only?.includes(name) ?? true));
}

/** Starts the program as a run would, and says what it is. */
async function checkStart(folder: string, program: string, kind: Bundled): Promise<string> {
  if (kind === "for another processor") return `${program}, ${kind}: not started`;
  const hasVersion = HAS_VERSION.test(program);
  const { all, failed, signal, shortMessage } = await execa(
    join(folder, "bin", program),
    [hasVersion ? "--version" : "--help"],
    {
      env: { LD_LIBRARY_PATH: join(folder, "lib"), ...ONLY_ASKING },
      cwd: tmpdir(),
      all: true,
      stdin: "ignore",
      reject: false,
      timeout: START_MS,
    },
  );
  const unloaded = failed ? whyNotLoaded(`${all}\n${shortMessage}`) : undefined;
  if (unloaded ?? signal ?? (failed && (hasVersion || all.includes("symbol lookup error")))) {
    throw new UserError(
      `${program} does not start: ${unloaded ?? `${shortMessage}\n${all}`.trim()}`,
    );
  }
  const title = hasVersion ? `${program} ${versionIn(all)}` : program;
  return kind === "plain" ? title : `${title}, ${kind}`;
}

/** The trial appears whole or not at all, so that no run and no bisection finds half of it. */
async function pack(packages: string[], target: string): Promise<void> {
  await mkdir(dirname(target), { recursive: true });
  const unfinished = temporaryFolder(join(dirname(target), ".unfinished-"));
  const checksums = [];
  for (const cwd of packages) {
    const name = `${basename(cwd)}.${basename(target).replace(/[^\w.+-]/g, "_")}.tgz`;
    const file = join(unfinished, name);
    await createArchive(
      { file, cwd, gzip: { level: 1 }, portable: true, noMtime: true },
      readdirSync(cwd),
    );
    checksums.push(
      `${createHash("md5")
        .update(await readFile(file))
        .digest("hex")}  ${name}\n`,
    );
  }
  await writeFile(join(unfinished, "checksums.md5"), checksums.join(""));
  await chmod(unfinished, 0o755);
  await rename(unfinished, target);
}
