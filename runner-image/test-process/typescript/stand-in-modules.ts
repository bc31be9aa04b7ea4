// The source of the modules that a suite gets in place of some of Node's own.
import nodeAssert from "node:assert";
import { pathToFileURL } from "node:url";
import { modulePath } from "../../../core/package-files.ts";

const ASSERTIONS = pathToFileURL(modulePath(import.meta.url, "./assertions")).href;
const ONE_TEST = "A file is one test: `export default test(async …)`, with `step` for its parts";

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
  return `import { ${match[1] ? "strict" : "loose"} as assert } from ${JSON.stringify(ASSERTIONS)};
    export default assert;
    export const { ${Object.keys(nodeAssert).join(", ")} } = assert;`;
}
