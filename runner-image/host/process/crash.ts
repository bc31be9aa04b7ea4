// What a daemon that has crashed leaves: a backtrace from `crash-trace.c`, and perhaps a core.
import { spawnSync } from "node:child_process";
import { chmodSync, copyFileSync, mkdirSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { basename, join } from "node:path";
import { inPlainWords } from "../../../core/documents/system-errors.ts";
import { asError } from "../errors.ts";
import { QUOTES } from "../scope/known-faults.ts";
import type { TestScope } from "../scope/test-scope.ts";
import { preloading } from "./preload.ts";

const TRACE_FILE = "backtrace";
const QUOTED_FRAMES = 8;
const LOOK_UP_MS = 2000;
const C_LIBRARY = /^lib(c|pthread)[.-]/;

interface Frame {
  offset: string;
  /** Only a name that the module exports. */
  symbol: string | undefined;
  module: string;
}

/** The environment for a new start of the daemon that works in this folder. */
export function watchingForCrash(scope: TestScope, folder: string): Record<string, string> {
  const { crashTracer, coreFolder } = scope.run.options;
  if (crashTracer === undefined) return {};
  rmSync(join(folder, TRACE_FILE), { force: true });
  return {
    ...preloading(scope, crashTracer),
    GSMLAB_BACKTRACE: join(folder, TRACE_FILE),
    ...(coreFolder === undefined ? {} : { GSMLAB_CORE: "1" }),
  };
}

/** Lines for the end of its message. It does not yield, so that no later fault gets the blame. */
export function describeCrash(scope: TestScope, name: string, folder: string): string[] {
  const frames = framesIn(folder);
  if (frames.length === 0) return [];
  // How the C library has raised the signal tells nothing, but which of its functions did.
  const outside = frames.findIndex(({ module }) => !C_LIBRARY.test(basename(module)));
  const top = frames.slice(Math.max(outside - 1, 0)).slice(0, QUOTED_FRAMES);
  const lines = top.flatMap(describeFrame).map((line, index) => `#${index} ${line}`);
  return [QUOTES.backtrace, ...lines, ...keepCore(scope, name, folder)];
}

function framesIn(folder: string): Frame[] {
  try {
    const lines = readFileSync(join(folder, TRACE_FILE), "utf8").matchAll(/^(\S+) (\S+) (.+)$/gm);
    return Array.from(lines, ([, offset = "", symbol, module = ""]) => ({
      offset,
      symbol: symbol === "?" ? undefined : symbol,
      module,
    }));
  } catch {
    return [];
  }
}

/** Functions that were inlined make several lines. */
function describeFrame({ offset, symbol, module }: Frame): string[] {
  const flags = ["--functions", "--inlines", "--demangle", "--exe", module, offset];
  const { stdout } = spawnSync("addr2line", flags, { encoding: "utf8", timeout: LOOK_UP_MS });
  // It is null where addr2line is missing.
  const found = [...`${stdout}`.matchAll(/^(.+)\n(.+):(\S+).*$/gm)];
  const placed = found.filter(([, , , line]) => Number(line) > 0);
  if (placed.length > 0) return placed.map(([, name, file, line]) => `${name} at ${file}:${line}`);
  // In a stripped file, addr2line names whichever export comes before.
  const name = found[0] && readFileSync(module).includes(".symtab\0") ? found[0][1] : symbol;
  return [`${name ?? "??"} in ${basename(module)}+${offset}`];
}

function keepCore({ run, name: test }: TestScope, name: string, folder: string): string[] {
  const { coreFolder } = run.options;
  if (coreFolder === undefined) return [];
  try {
    const core = readdirSync(folder).find((file) => /(^|\W)core(\W|$)/.test(file));
    if (core === undefined) {
      const pattern = readFileSync("/proc/sys/kernel/core_pattern", "utf8").trim();
      return [`No core was written beside it: this machine's core_pattern is ${pattern}`];
    }
    const kept = join(coreFolder, `${test}.${name}.core`);
    mkdirSync(coreFolder, { recursive: true, mode: 0o700 });
    copyFileSync(join(folder, core), kept);
    chmodSync(kept, 0o600);
    return [`Its core, which holds the keys, is ${kept}`];
  } catch (error) {
    return [`Its core could not be kept: ${inPlainWords(asError(error).message)}`];
  }
}
