// Which of a lab's template files a run uses. One that it would not use must not go unnoticed.
import { readdirSync, readFileSync } from "node:fs";
import { basename } from "node:path";
import type { Problem } from "../../../core/documents/problems.ts";
import { nearest } from "../../../core/documents/suggest.ts";
import { packagePath } from "../../../core/package-files.ts";
import { readSyntax, type Syntax } from "./template-syntax.ts";

/** Text by relative path. */
export type Overrides = Readonly<Record<string, string>>;

const SHIPPED = readdirSync(packagePath("templates"));
/** A daemon's templates. The others are parts of these. */
export const DAEMON_TEMPLATES = SHIPPED.filter((name) => name.endsWith(".cfg.njk"));
/** Hidden files, what editors and `patch` leave, and notes. */
const LITTER = /(^|\/)(\.|#.*#$|README|LICENSE)|(~|\.(bak|orig|rej|sw[op]|md))$/;

export function isLitter(path: string): boolean {
  return LITTER.test(path);
}

export function sourceOf(name: string, overrides: Overrides): string | undefined {
  if (Object.hasOwn(overrides, name)) return overrides[name];
  return SHIPPED.includes(name) ? readFileSync(packagePath("templates", name), "utf8") : undefined;
}

/** These templates and all that they include. One that cannot be parsed has no syntax. */
export function filesBehind(
  names: readonly string[],
  overrides: Overrides,
): Map<string, Syntax | undefined> {
  const files = new Map<string, Syntax | undefined>(names.map((name) => [name, undefined]));
  for (const name of files.keys()) {
    try {
      files.set(name, readSyntax(sourceOf(name, overrides) ?? ""));
    } catch {
      // Rendering it tells what is wrong.
    }
    for (const part of files.get(name)?.includes ?? [])
      if (part !== undefined && !files.has(part)) files.set(part, undefined);
  }
  return files;
}

export function unusedFiles(overrides: Overrides): Problem[] {
  const names = Object.keys(overrides).filter((name) => !isLitter(name));
  if (names.every((name) => DAEMON_TEMPLATES.includes(name))) return [];
  const used = filesBehind(DAEMON_TEMPLATES, overrides);
  const mayIncludeAny = [...used.values()].some(
    (syntax) => syntax?.includes.includes(undefined) ?? true,
  );
  return names
    .filter((name) => !used.has(name))
    .flatMap((file) => {
      const meant = templateMeantBy(file);
      // osmo-gsm-tester's own may stay beside their ports, as may those for what gsmlab does not run.
      if (file.endsWith(".tmpl") && (meant === undefined || names.includes(meant))) return [];
      if (mayIncludeAny && meant === undefined) return [];
      return {
        file,
        message: `replaces no template, and none includes it: ${remedy(file, meant)}`,
      };
    });
}

function templateMeantBy(path: string): string | undefined {
  const [stem] = basename(path).toLowerCase().split(".");
  return SHIPPED.find((name) => name.split(".")[0] === stem);
}

function remedy(file: string, meant: string | undefined): string {
  if (file.endsWith(".tmpl")) return `port it from Mako to nunjucks as ${meant}, or move it away`;
  const guess = meant ?? nearest(file, SHIPPED) ?? nearest(`${file}.njk`, SHIPPED);
  return guess === undefined || guess === file
    ? `move it away, or name it as one of ${DAEMON_TEMPLATES.join(", ")}`
    : `name it ${guess}, or move it away`;
}
