// Module hooks that load a suite's TypeScript on any Node version, and make "gsmlab" mean the copy
// that is running. Node calls them synchronously where it can, and otherwise from a thread.
import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import type * as Acorn from "acorn";
import { transform } from "sucrase";
import { decodeBytes, GARBLED, NOT_UTF8 } from "../../../core/documents/encoding.ts";
import { API_SOURCE, standInSource } from "./stand-in-modules.ts";

const OWN_SOURCE = new URL("../../../", import.meta.url).href;

export function resolve<C extends { parentURL?: string | undefined }, R>(
  specifier: string,
  context: C,
  next: (specifier: string, context: C) => R,
): R {
  if (specifier === "gsmlab") return next(urlOf(API_SOURCE), context);
  const standIn = isOfTheSuite(context.parentURL) ? standInSource(specifier) : undefined;
  if (standIn) return next(urlOf(standIn), context);
  if (!specifier.startsWith(".") || context.parentURL === undefined)
    return next(specifier, context);
  // TypeScript lets "./x.js" and "./x" stand for "./x.ts".
  const candidates = [specifier, specifier.replace(/\.(m?)js$/, ".$1ts"), `${specifier}.ts`];
  const found = candidates.find((name) => existsSync(new URL(name, context.parentURL)));
  return next(found ?? specifier, context);
}

export function load<C, R>(
  url: string,
  context: C,
  next: (url: string, context: C) => R,
): R | { format: "module"; source: string; shortCircuit: true } {
  if (!/^file:.*\.m?ts$/.test(url) || url.startsWith(`${OWN_SOURCE}runner-image/`))
    return next(url, context);
  const filePath = fileURLToPath(url);
  // Sucrase keeps every statement on its line, so stack traces need no source map.
  const { code } = transform(decodeBytes(readFileSync(filePath)), {
    transforms: ["typescript"],
    disableESTransforms: true,
    filePath,
  });
  if (code.includes(GARBLED)) refuseGarbledTokens(code, filePath);
  return { format: "module", source: code, shortCircuit: true };
}

/** A byte that is not UTF-8 does no harm in a comment. */
function refuseGarbledTokens(code: string, file: string): void {
  const { tokenizer, getLineInfo }: typeof Acorn = createRequire(import.meta.url)("acorn");
  for (const { start, end } of tokenizer(code, { ecmaVersion: "latest", sourceType: "module" }))
    if (code.slice(start, end).includes(GARBLED))
      throw new Error(`${file}:${getLineInfo(code, start).line}: ${NOT_UTF8}`);
}

function urlOf(source: string): string {
  return `data:text/javascript,${encodeURIComponent(source)}`;
}

function isOfTheSuite(url: string | undefined): boolean {
  if (!url?.startsWith("file:") || url.includes("/node_modules/")) return false;
  return !url.startsWith(`${OWN_SOURCE}runner-image/`);
}
