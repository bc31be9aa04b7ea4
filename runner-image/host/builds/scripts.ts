// What a script that stands in a program's place takes from outside its package.
import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { readElf } from "./elf.ts";
import { isOfTheSystem } from "./freeze.ts";

const ABSOLUTE_PATH =
  /(?<=")\/[^"$:\n]+(?=")|(?<=')\/[^':\n]+(?=')|(?<=^#!|[\s=:(]|[\s=]["'])\/[^\s"':;)]+/gm;
const IN_A_PREFIX = /\/(s?bin|lib(64|exec)?|\.libs)(\/|$)/;

/** The absolute paths in its code. A program that is no script has none. */
export function pathsInScript(program: string): string[] {
  if (readElf(program)) return [];
  const code = readFileSync(program, "utf8").replace(/^\s*#(?!!).*/gm, "");
  return [...new Set(code.match(ABSOLUTE_PATH))];
}

/** Those in some prefix. `build` has the ones that must be the program itself or its libraries. */
export function tiesOfScript(program: string): { build: string[]; others: string[] } {
  const isBuild = (path: string): boolean =>
    basename(path).includes(basename(program)) ||
    /\/(lib(64)?\/?|libexec\/.*|libosmo[^/]*)$/.test(path);
  const paths = pathsInScript(program).filter(
    (path) => IN_A_PREFIX.test(path) && !isOfTheSystem(path),
  );
  return { build: paths.filter(isBuild), others: paths.filter((path) => !isBuild(path)) };
}
