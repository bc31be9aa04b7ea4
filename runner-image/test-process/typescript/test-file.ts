// Loads a test file, and finds what in it looks like a test but would never run.
import { readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { types } from "node:util";
import { neverRun } from "../../api/definitions.ts";
import type { TestContext } from "../../api/index.ts";
import { retitle } from "./answer.ts";
import { type Exports, prepareImport } from "./import-test.ts";

const ONE_TEST = "A file is one test: move it to a file of its own, or make it a step";

export interface TestFile {
  body(context: TestContext): unknown;
  /** Throws if it holds a test that has not run. */
  requireAllRan(): void;
}

/** Runs none of its code, and returns what does. */
export async function prepareTestFile(file: string): Promise<() => Promise<TestFile>> {
  const importTest = await prepareImport(pathToFileURL(file).href);
  return async () => testFileOf(file, await importTest());
}

function testFileOf(file: string, { default: body, ...others }: Exports): TestFile {
  const url = pathToFileURL(file).href;
  if (typeof body !== "function" || types.isGeneratorFunction(body)) {
    throw new TypeError(
      "Expected `export default test(async …)`. A module that is no test belongs in lib/",
    );
  }
  const source = readFileSync(file, "utf8");
  return {
    body: (context) => Reflect.apply(body, undefined, [context]),
    requireAllRan() {
      for (const [name, value] of Object.entries(others)) {
        if (typeof value !== "function") continue;
        const isForgotten = /^test/i.test(name) && source.split(name).length === 2;
        if (!isForgotten && !neverRun.has(value)) continue;
        const message = `The export "${name}" never ran. ${ONE_TEST}`;
        throw retitle(neverRun.get(value) ?? new Error(), "NeverRan", message);
      }
      // A module in lib/ may well define tests for several files.
      const own = [...neverRun.values()].find(({ stack }) => stack?.split("\n")[1]?.includes(url));
      if (own)
        throw retitle(
          own,
          "NeverRan",
          `A test that is not the default export never ran. ${ONE_TEST}`,
        );
    },
  };
}
