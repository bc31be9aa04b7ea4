import { execFile } from "node:child_process";
import { accessSync, constants } from "node:fs";
import { delimiter, resolve } from "node:path";
import type { RunResult } from "../../../core/results/run-result.ts";
import { LabError } from "../errors.ts";
import { whyNotLoaded } from "./loading.ts";

const VERSION_TIMEOUT_MS = 10_000;
const NATURAL = new Intl.Collator("en", { numeric: true });

/** A program that is asked for its version must neither look for leaks nor count coverage. */
export const ONLY_ASKING = {
  ASAN_OPTIONS: "detect_leaks=0",
  GCOV_PREFIX: "/dev/null",
  GCOV_ERROR_FILE: "/dev/null",
  LLVM_PROFILE_FILE: "/dev/null",
};

export interface ProgramLocation {
  path: string;
  /** What it needs in its environment, such as a library path. */
  env: Record<string, string>;
}

export interface Program extends ProgramLocation {
  name: string;
  /** As `--version` gives it, or "unknown". */
  version: string;
}

/** Where the programs of the build under test come from. */
export interface Build {
  /** Such as package `osmo-bts`, program `osmo-bts-virtual`. */
  locate(packageName: string, program: string): Promise<ProgramLocation | undefined>;
}

/** The programs on the PATH. */
export const installedBuild: Build = {
  locate(_packageName, program) {
    const path = findOnPath(program);
    return Promise.resolve(path === undefined ? undefined : { path, env: {} });
  },
};

/** Looks up every daemon of a run, and remembers those that ran. */
export class Programs {
  build: Build = installedBuild;
  readonly #found = new Map<string, Promise<Program>>();
  readonly #ran = new Map<string, RunResult["programs"][number]>();

  get ran(): RunResult["programs"] {
    return [...this.#ran.values()].sort((a, b) => a.name.localeCompare(b.name));
  }

  async has(packageName: string, program = packageName): Promise<boolean> {
    return (await this.build.locate(packageName, program)) !== undefined;
  }

  get(packageName: string, program = packageName): Promise<Program> {
    const key = `${packageName}/${program}`;
    const found = this.#found.get(key) ?? this.#inspect(packageName, program);
    this.#found.set(key, found);
    return found;
  }

  /** Enters a program in the report. */
  record({ name, path, version }: RunResult["programs"][number]): void {
    this.#ran.set(path, { name, path, version });
  }

  async #inspect(packageName: string, name: string): Promise<Program> {
    const location = await this.build.locate(packageName, name);
    if (!location) throw new LabError(`${name} is missing: install the package ${packageName}`);
    const { output, error } = await askVersion(location);
    // No test has seen the build yet, so this is no verdict on it.
    const problem = error ? whyNotLoaded(`${output}\n${error.message}`) : undefined;
    if (problem) throw new LabError(`${name} cannot run here: ${problem}`);
    return { name, ...location, version: versionIn(output) };
  }
}

interface Answer {
  output: string;
  error: Error | null;
}

function askVersion({ path, env }: ProgramLocation): Promise<Answer> {
  const options = { env: { ...process.env, ...ONLY_ASKING, ...env }, timeout: VERSION_TIMEOUT_MS };
  return new Promise<Answer>((settle) => {
    const child = execFile(path, ["--version"], options, (error, stdout, stderr) =>
      settle({ output: `${stdout}\n${stderr}`, error }),
    );
    child.stdin?.on("error", () => undefined).end();
  }).catch((error: Error) => ({ output: "", error }));
}

/** The version in what `--version` printed. */
export function versionIn(output: string): string {
  return /version (\d\S*)/.exec(output)?.[1] ?? "unknown";
}

/** Compares release numbers. A build of unknown version counts as the newest. */
export function isAtLeast(version: string, release: string): boolean {
  return !/^\d/.test(version) || NATURAL.compare(version, release) >= 0;
}

export function findOnPath(program: string): string | undefined {
  const folders = [...(process.env.PATH ?? "").split(delimiter), "/usr/sbin", "/sbin"];
  return folders.map((folder) => resolve(folder, program)).find(isExecutable);
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}
