// Lays out a program with the libraries that it needs, so that it runs on another machine.
import { existsSync } from "node:fs";
import { chmod, copyFile, cp, mkdir, mkdtemp, writeFile } from "node:fs/promises";
import { basename, join } from "node:path";
import { execa } from "execa";
import { type Elf, neededBy, readElf } from "../../runner-image/host/builds/elf.ts";
import { freeze, isOfTheSystem } from "../../runner-image/host/builds/freeze.ts";
import { whyNotLoaded } from "../../runner-image/host/builds/loading.ts";
import { pathsInScript, tiesOfScript } from "../../runner-image/host/builds/scripts.ts";
import { UserError } from "../exit.ts";
import type { Installation } from "./installation.ts";

/** The parts of glibc. They work only with one another, and only with their own loader. */
const GLIBC = /^(ld-linux.*|ld64|lib(c|m|dl|rt|pthread|resolv|util|anl|nsl|mvec))\.so\.\d$/;
const LOADER = /^(ld-linux.*|ld64)\.so\.\d$/;

/** What the bundle of a program is like. */
export type Bundled = "plain" | "with its own C library" | "for another processor" | "a script";

type Files = [name: string, path: string][];

export class Bundler {
  readonly #installation: Installation;
  readonly #scratch: string;
  readonly #say: (choice: string) => void;

  constructor(installation: Installation, scratch: string, say: (choice: string) => void) {
    this.#installation = installation;
    this.#scratch = scratch;
    this.#say = say;
  }

  /** Makes `folder/bin/<name>`, which runs with `folder/lib` as its library path. */
  async add(name: string, folder: string): Promise<Bundled> {
    const program = this.#installation.program(name);
    if (program === undefined)
      throw new UserError(`bin/${name} is a link to a folder, expected a program`);
    const elf = readElf(program);
    await place(program, join(folder, "bin", name));
    if (!elf) return this.#checkScript(name, join(folder, "bin", name));
    const own = this.#installation.libraryNames();
    if (elf.machine !== readElf(process.execPath)?.machine) {
      // No loader here can tell what it needs.
      await placeAll(
        this.#fromSources(
          own.filter((each) => !GLIBC.test(each)),
          elf,
        ),
        join(folder, "lib"),
      );
      freeze(folder);
      return "for another processor";
    }
    const libraries = await this.#librariesOf(name, program, elf);
    const plain = await mkdtemp(join(this.#scratch, "plain"));
    await place(program, join(plain, "bin", name));
    await placeAll(
      libraries.filter(([each]) => !GLIBC.test(each)),
      join(plain, "lib"),
    );
    freeze(plain);
    const problem = isOfTheSystem(elf.interpreter ?? "/lib")
      ? whyNotLoaded(await ldd(join(plain, "bin", name), join(plain, "lib")))
      : `it needs the loader ${elf.interpreter}`;
    if (problem === undefined) {
      await cp(plain, folder, { recursive: true });
      return "plain";
    }
    const [loader] = this.#fromSources(
      own.filter((each) => LOADER.test(each)),
      elf,
    );
    if (!loader) throw missing(name, problem);
    await addWithLoader(name, [...libraries, ["ld.so", loader[1]], [name, program]], folder);
    return "with its own C library";
  }

  #checkScript(name: string, script: string): Bundled {
    const { build, others } = tiesOfScript(script);
    const [tie] = [
      ...pathsInScript(script).filter((path) => this.#installation.owns(path)),
      ...build,
    ];
    if (tie !== undefined) {
      throw new UserError(
        `${name} is a script that uses ${tie}, which the trial would not hold. Install the program itself as bin/${name}`,
      );
    }
    for (const path of others)
      this.#say(`${name}: is a script that uses ${path}, which is not packed`);
    return "a script";
  }

  #fromSources(names: readonly string[], { machine }: Elf): Files {
    return names.flatMap((name) => {
      const path = this.#installation.library(name, machine);
      return path === undefined ? [] : [[name, path]];
    });
  }

  /** From the sources, whatever an RPATH says. Failing that, what this machine's loader finds. */
  async #librariesOf(name: string, program: string, elf: Elf): Promise<Files> {
    const files = new Map([[name, program]]);
    const loaded = await loadedBy(program);
    const elsewhere = async (needed: string, user: string): Promise<string> => {
      const path = needed.includes("/")
        ? needed
        : (loaded.get(needed) ?? (await loadedBy(user)).get(needed));
      if (path === undefined || !existsSync(path)) throw missing(name, `it needs ${needed}`);
      if (!isOfTheSystem(path) || needed.startsWith("libosmo"))
        this.#say(`${basename(needed)}: is in no source, took this machine's ${path}`);
      return path;
    };
    // The loop also visits the files that it adds.
    for (const user of files.values()) {
      for (const needed of neededBy(readElf(user) ?? elf)) {
        const library = basename(needed);
        if (files.has(library) || LOADER.test(library)) continue;
        const own = this.#installation.library(library, elf.machine);
        files.set(library, own ?? (await elsewhere(needed, user)));
      }
    }
    return [...files].slice(1);
  }
}

/** Its libraries stay out of lib/: every program that starts it has that in its library path. */
async function addWithLoader(name: string, files: Files, folder: string): Promise<void> {
  await placeAll(files, join(folder, "runtime"));
  const script = `#!/bin/sh
runtime=\${0%/*}/../runtime
exec "$runtime/ld.so" --library-path "$runtime" "$runtime/${name}" "$@"
`;
  await writeFile(join(folder, "bin", name), script);
  freeze(folder);
}

async function ldd(file: string, libraryPath?: string): Promise<string> {
  const env = libraryPath === undefined ? {} : { LD_LIBRARY_PATH: libraryPath };
  return (await execa("ldd", [file], { env, all: true, reject: false })).all;
}

/** The paths of the libraries that the loader finds for a file, by their names. */
async function loadedBy(file: string): Promise<Map<string, string>> {
  const found = (await ldd(file)).matchAll(/^\s*([^\s/]+) => (\/.*) \(0x/gm);
  return new Map(Array.from(found, ([, name = "", path = ""]) => [name, path]));
}

function missing(program: string, problem: string): UserError {
  return new UserError(
    `${program} cannot load: ${problem}. Add the prefix or the .deb that has it`,
  );
}

async function placeAll(files: Files, folder: string): Promise<void> {
  for (const [name, path] of files) await place(path, join(folder, name));
}

async function place(file: string, target: string): Promise<void> {
  await mkdir(join(target, ".."), { recursive: true });
  await copyFile(file, target);
  await chmod(target, 0o755);
}
