// The source of the modules that a suite gets for "gsmlab", and in place of some of Node's own.
import nodeAssert from "node:assert";
import * as api from "../../api/index.ts";
import { loose, strict } from "./assertions.ts";

/** In a bundle, these have no file of their own that could be imported. */
const OFFERED = "gsmlab.offered";
const OFFER = `globalThis[Symbol.for("${OFFERED}")]`;
const ONE_TEST = "A file is one test: `export default test(async …)`, with `step` for its parts";

export const API_SOURCE = `export const { ${Object.keys(api).join(", ")} } = ${OFFER}.api;`;

/** Call it before any of these modules is imported. */
export function offerStandIns(): void {
  Object.defineProperty(globalThis, Symbol.for(OFFERED), { value: { api, loose, strict } });
}

/** Undefined for a module that a suite gets as it is. */
export function standInSource(specifier: string): string | undefined {
  if (specifier === "node:test") {
    // Its tests would fail in a report of their own, which nobody reads.
    const message = JSON.stringify(`gsmlab does not run the tests of node:test. ${ONE_TEST}`);
    return `export * from "node:test";
      const refuse = () => { throw new TypeError(${message}); };
      export { refuse as default, refuse as test, refuse as it, refuse as describe, refuse as suite };`;
  }
  const match = /^(?:node:)?assert(\/strict)?$/.exec(specifier);
  if (!match) return undefined;
  return `const assert = ${OFFER}.${match[1] ? "strict" : "loose"};
    export default assert;
    export const { ${Object.keys(nodeAssert).join(", ")} } = assert;`;
}
