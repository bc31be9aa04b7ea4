// The programs and libraries in `make install` prefixes, in build trees and in .deb files.
import {
  existsSync,
  lstatSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  realpathSync,
  statSync,
} from "node:fs";
import { basename, dirname, isAbsolute, join, relative, resolve } from "node:path";
import { refuse } from "../../core/documents/problems.ts";
import { orRefuse } from "../../core/documents/source.ts";
import { isInside } from "../../runner-image/host/builds/checksums.ts";
import { readElf } from "../../runner-image/host/builds/elf.ts";
import { isOfTheSystem } from "../../runner-image/host/builds/freeze.ts";
import { builtAt, builtFiles } from "./build-tree.ts";
import { unpackDebs } from "./debs.ts";
import { debsAt, isPrefix, isSource, PREFIXES } from "./source-kinds.ts";

const LIBRARY = /\.so(\.[\d.]+)?$/;
const MOST_LINKS = 10;
/** `make install` and `cp -r` leave a copy that is so much newer than its original, and no better. */
const COPYING_MS = 10_000;

/** A prefix, a build tree, or an unpacked .deb. */
interface Tree {
  root: string;
  /** As the user has named it. */
  source: string;
  isDeb: boolean;
  /** Only a build tree has this: its files lie anywhere. */
  built?: string[] | undefined;
}

interface Found {
  path: string;
  tree: Tree;
}

/** Of different files with one name, the earlier source's wins, and in one source the newest. */
export class Installation {
  readonly #trees: readonly Tree[];
  readonly #say: (choice: string) => void;
  readonly #programs: readonly Found[];
  readonly #libraries: readonly Found[];

  private constructor(trees: readonly Tree[], say: (choice: string) => void) {
    this.#trees = trees;
    this.#say = say;
    this.#programs = this.#filesIn("bin", "sbin");
    this.#libraries = this.#filesIn("lib", "lib64").filter(({ path }) => LIBRARY.test(path));
  }

  /** The .deb files among the sources are unpacked under `scratch`. */
  static async read(
    sources: readonly string[],
    scratch: string,
    say: (choice: string) => void,
  ): Promise<Installation> {
    const trees: Tree[] = [];
    for (const source of sources) {
      const root = orRefuse(source, () => realpathSync(source));
      if (!isSource(source)) {
        refuse(
          { file: source },
          "expected a .deb file, a folder of them, a prefix with bin/ or lib/, or a build tree after make",
        );
      }
      const debs = await unpackDebs(debsAt(source), scratch, say);
      trees.push(...debs.map((deb) => ({ root: deb.root, source: deb.file, isDeb: true })));
      if (debs.length === 0) {
        const built = isPrefix(root) ? undefined : builtFiles(root);
        trees.push({ root, source, isDeb: false, built });
      } else if (debs.every(({ file }) => statSync(file).mtimeMs < builtAt(root))) {
        refuse({ file: source }, "has programs that are newer than its .deb files: name either");
      } else if (existsSync(join(root, "bin"))) say(`${source}: took its .deb files, not its bin/`);
    }
    return new Installation(trees, say);
  }

  hasProgram(name: string): boolean {
    return this.#programs.some(({ path }) => basename(path) === name);
  }

  program(name: string): string | undefined {
    return this.#choose(this.#programs, name, () => true);
  }

  library(name: string, machine: string): string | undefined {
    return this.#choose(this.#libraries, name, (file) => readElf(file)?.machine === machine);
  }

  /** Without those whose links lead nowhere, as a -dev package's may. */
  libraryNames(): string[] {
    const whole = this.#libraries.filter((found) => this.#follow(found) !== undefined);
    return [...new Set(whole.map(({ path }) => basename(path)))];
  }

  /** Whether an absolute path means a part of a source, where that lies or is to be installed. */
  owns(path: string): boolean {
    return this.#trees.some(({ root, source }) => {
      const isThere = [root, resolve(source)].some((each) => isInside(each, path));
      if (isThere) return !isOfTheSystem(path);
      return existsSync(join(root, path)) && statSync(join(root, path)).isFile();
    });
  }

  #choose(
    all: readonly Found[],
    name: string,
    fits: (file: string) => boolean,
  ): string | undefined {
    const named = all.filter(({ path }) => basename(path) === name);
    const rank = ({ tree }: Found): number => this.#trees.indexOf(tree);
    const [first, ...others] = named
      .map((found) => ({ ...found, file: this.#follow(found) ?? "" }))
      .filter(({ file }) => file === "" || (statSync(file).isFile() && fits(file)))
      .sort((a, b) => rank(a) - rank(b) || freshness(b) - freshness(a));
    if (!first) return undefined;
    if (first.file === "") {
      refuse(
        { file: describe(first) },
        `is a link to ${readlinkSync(first.path)}, which is missing`,
      );
    }
    const differs = ({ file }: { file: string }): boolean =>
      file !== "" && file !== first.file && !readFileSync(file).equals(readFileSync(first.file));
    const rival = others.filter(differs).find(({ tree }) => tree === first.tree);
    if (rival && first.tree.built && freshness(rival) === freshness(first)) {
      refuse(
        { file: describe(first) },
        `differs from ${describe(rival)}, which is as old: name the folder of the one to test`,
      );
    }
    const passedOver = others.filter(differs).map(describe).join(", ");
    if (passedOver) this.#say(`${name}: took ${describe(first)}, not ${passedOver}`);
    return first.file;
  }

  /** A link in a .deb or a DESTDIR means the file that is installed with it, not this machine's. */
  #follow({ path, tree }: Found, links = 0): string | undefined {
    if (!lstatSync(path).isSymbolicLink()) return path;
    if (links === MOST_LINKS) return undefined;
    const target = readlinkSync(path);
    const plain = resolve(realpathSync(dirname(path)), target);
    const installed = isAbsolute(target) ? target : relative(realpathSync(tree.root), plain);
    const trees = [tree, ...this.#trees.filter(({ isDeb }) => isDeb && tree.isDeb)];
    const next = [
      // Debian's /lib is /usr/lib.
      ...trees.flatMap((each) =>
        ["", "usr"].map((top) => ({ path: join(each.root, top, installed), tree: each })),
      ),
      ...(tree.isDeb ? [] : [{ path: plain, tree }]),
    ].find((each) => each.path !== path && lstatSync(each.path, { throwIfNoEntry: false }));
    return next && this.#follow(next, links + 1);
  }

  #filesIn(...names: string[]): Found[] {
    const installedIn = (tree: Tree): string[] =>
      PREFIXES.flatMap((prefix) => names.map((name) => join(tree.root, prefix, name)))
        .filter((path) => lstatSync(path, { throwIfNoEntry: false }))
        .flatMap((path) => this.#follow({ path, tree }) ?? [])
        .flatMap(filesUnder);
    return this.#trees.flatMap((tree) =>
      (tree.built ?? installedIn(tree)).map((path) => ({ path, tree })),
    );
  }
}

/** Among a prefix's libraries the loader's order counts, and not the age. */
function freshness({ path, tree, file }: Found & { file: string }): number {
  if (file === "" || (!tree.built && LIBRARY.test(path))) return 0;
  const isInstalled = /\/(s?bin|lib(64)?(\/[\w-]+-linux-\w+)?)$/.test(dirname(path));
  return statSync(file).mtimeMs - (isInstalled ? COPYING_MS : 0);
}

function describe({ path, tree }: Found): string {
  const inner = relative(tree.root, path);
  return tree.isDeb ? `/${inner} of ${tree.source}` : join(tree.source, inner);
}

/** Shallow ones first. A folder that is a link may lead out of the source, and is left out. */
function filesUnder(folder: string): string[] {
  if (!lstatSync(folder).isDirectory()) return [];
  const entries = readdirSync(folder, { withFileTypes: true });
  const paths = (wanted: boolean): string[] =>
    entries.filter((entry) => entry.isDirectory() === wanted).map(({ name }) => join(folder, name));
  return [...paths(false), ...paths(true).flatMap(filesUnder)];
}
