// Lays out a program with the libraries that it needs, so that it runs on another machine.
import { readFileSync } from "node:fs";
import { chmod, copyFile, mkdir, mkdtemp, symlink, writeFile } from "node:fs/promises";
import { basename, join } from "node:path";
import { execa } from "execa";
import { whyNotLoaded } from "../../runner-image/builds/loading.ts";
import { UserError } from "../exit.ts";
import type { Installation } from "./installation.ts";

/** The parts of glibc. They work only with one another, and only with their own loader. */
const GLIBC = /^(ld-linux.*|ld64|lib(c|m|dl|rt|pthread|resolv|util|anl|nsl|mvec))\.so\.\d$/;
const LOADER = /^(ld-linux.*|ld64)\.so\.\d$/;
const ELF = { magic: "\x7fELF", machine: [18, 20] } as const;

/** What the bundle of a program is like. */
export type Bundled = "plain" | "with its own C library" | "for another processor" | "a script";

export class Bundler {
  readonly #installation: Installation;
  readonly #scratch: string;
  readonly #searchPaths = new Map<boolean, Promise<string>>();

  constructor(installation: Installation, scratch: string) {
    this.#installation = installation;
    this.#scratch = scratch;
  }

  /** Makes `folder/bin/<name>`, which runs with `folder/lib` as its library path. */
  async add(program: string, folder: string): Promise<Bundled> {
    const name = basename(program);
    const machine = machineOf(program);
    const { libraries } = this.#installation;
    await place(program, join(folder, "bin", name));
    if (machine === undefined) return "a script";
    if (machine !== machineOf(process.execPath)) {
      // No loader here can tell what it needs.
      const theirs = [...libraries].filter(
        ([each, path]) => !GLIBC.test(each) && machineOf(path) === machine,
      );
      await placeAll(theirs, join(folder, "lib"));
      return "for another processor";
    }
    const env = { LD_LIBRARY_PATH: await this.#searchPath(false) };
    const here = readListing(
      (await execa("ldd", [program], { env, all: true, reject: false })).all,
    );
    const [, loader] = [...libraries].find(([each]) => LOADER.test(each)) ?? [];
    if (here.problem === undefined) {
      await placeAll(
        here.libraries.filter(([each]) => !GLIBC.test(each)),
        join(folder, "lib"),
      );
      return "plain";
    }
    if (!loader) throw missing(name, here.problem);
    await this.#addWithLoader(program, loader, folder);
    return "with its own C library";
  }

  /** Its libraries stay out of lib/: every program that starts it has that in its library path. */
  async #addWithLoader(program: string, loader: string, folder: string): Promise<void> {
    const name = basename(program);
    const args = [
      "--inhibit-cache",
      "--library-path",
      await this.#searchPath(true),
      "--list",
      program,
    ];
    const { problem, libraries } = readListing(
      (await execa(loader, args, { all: true, reject: false })).all,
    );
    if (problem !== undefined) throw missing(name, problem);
    await placeAll([...libraries, ["ld.so", loader], [name, program]], join(folder, "runtime"));
    const script = `#!/bin/sh
runtime=\${0%/*}/../runtime
exec "$runtime/ld.so" --library-path "$runtime" "$runtime/${name}" "$@"
`;
    await writeFile(join(folder, "bin", name), script);
  }

  /** A folder with a link to each of the installation's libraries. */
  #searchPath(withGlibc: boolean): Promise<string> {
    const make = async (): Promise<string> => {
      const folder = await mkdtemp(join(this.#scratch, "lib"));
      for (const [name, path] of this.#installation.libraries) {
        if (withGlibc || !GLIBC.test(name)) await symlink(path, join(folder, name));
      }
      return folder;
    };
    const path = this.#searchPaths.get(withGlibc) ?? make();
    this.#searchPaths.set(withGlibc, path);
    return path;
  }
}

/** Reads what a loader lists: the libraries by name and path, and what keeps it from loading. */
function readListing(output: string): {
  libraries: [string, string][];
  problem: string | undefined;
} {
  const absent = [...new Set(output.match(/\S+(?= => not found)/g))];
  const found = output.matchAll(/^\s*([^\s/]+) => (\/.*) \(0x/gm);
  return {
    libraries: Array.from(found, ([, name = "", path = ""]) => [name, path]),
    problem: absent.length > 0 ? `it needs ${absent.join(", ")}` : whyNotLoaded(output),
  };
}

function missing(program: string, problem: string): UserError {
  return new UserError(
    `${program} cannot load: ${problem}. Add the prefix or the .deb that has it`,
  );
}

/** Undefined for a file that is not an ELF file. */
function machineOf(path: string): string | undefined {
  const start = readFileSync(path).subarray(0, ELF.machine[1]);
  return start.toString("latin1").startsWith(ELF.magic)
    ? start.toString("hex", ...ELF.machine)
    : undefined;
}

async function placeAll(files: [name: string, path: string][], folder: string): Promise<void> {
  for (const [name, path] of files) await place(path, join(folder, name));
}

async function place(file: string, target: string): Promise<void> {
  await mkdir(join(target, ".."), { recursive: true });
  await copyFile(file, target);
  await chmod(target, 0o755);
}
