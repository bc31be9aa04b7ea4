// What the prompt's JavaScript finds besides the test API: what Node's prompt has, and a test's checks.
import { writeSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { loose, strict } from "../../../runner-image/test-process/typescript/assertions.ts";
import { IMPORTER } from "./messages.ts";
import { GLOBAL_MODULES } from "./modules.ts";

const ASSERT = /^(?:node:)?assert(\/strict)?$/;
const FULL_PIPE_MS = 5;

export function provideGlobals(): void {
  const here = join(process.cwd(), "prompt");
  const load = createRequire(here);
  const assertFor = (name: string): typeof strict | undefined => {
    const match = ASSERT.exec(name);
    return match ? (match[1] ? strict : loose) : undefined;
  };
  const require = Object.assign((name: string): unknown => assertFor(name) ?? load(name), load);
  const importHere = async (name: string, options?: ImportCallOptions): Promise<unknown> => {
    const assert = assertFor(name);
    if (assert) return { ...assert, default: assert };
    const path = name.startsWith("node:") ? name : load.resolve(name.replace(/^file:\/\//, ""));
    return import(path.startsWith("/") ? pathToFileURL(path).href : path, options);
  };
  Object.assign(globalThis, { assert: strict, require, [IMPORTER]: importHere });
  for (const name of GLOBAL_MODULES) {
    Object.defineProperty(globalThis, name, {
      configurable: true,
      get: () => load(name),
      set(value: unknown) {
        Object.defineProperty(globalThis, name, { value, writable: true });
      },
    });
  }
}

/** A stream that is stopped in the middle of a write never writes again. */
export function writeWithoutStreams(): void {
  for (const stream of [process.stdout, process.stderr]) {
    stream.write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
      writeAll(stream.fd, Buffer.from(chunk));
      const done = rest.at(-1);
      if (typeof done === "function") Reflect.apply(done, undefined, [null]);
      return true;
    };
  }
}

function writeAll(descriptor: number, bytes: Buffer): void {
  for (let written = 0; written < bytes.length;) {
    try {
      written += writeSync(descriptor, bytes, written);
    } catch (error) {
      if (!(error instanceof Error && "code" in error && error.code === "EAGAIN")) return;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, FULL_PIPE_MS);
    }
  }
}
