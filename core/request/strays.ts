// Files and settings of a suite that look as if they were meant for a test, and name none.
import type { Problem } from "../documents/problems.ts";
import { nearest } from "../documents/suggest.ts";
import { mappingAt } from "../documents/tree.ts";
import type { Definition } from "./definition.ts";
import type { Library, SuiteFolder } from "./library.ts";
import { keysOfTest } from "./suite-config.ts";
import { testFiles } from "./test-selection.ts";

const SCRIPT = /\.([cm]?[jt]sx?|py|pyw|sh|bash|ttcn)(\.txt)?$/i;
const NEVER_A_TEST = /\.d\.ts$|(^|\/)__init__\.py$/;

/** Scripts that do not run as tests, and that no other file mentions. */
export function strayFiles(folder: SuiteFolder): Problem[] {
  const tests = new Set(testFiles({ folder }));
  const isMentioned = (path: string): boolean => {
    const stem = path.replace(/^.*\/|\..*$/g, "").replace(/\W/g, "\\$&");
    // In an import, or as a file name.
    const mention = new RegExp(`(from|import) .*\\b${stem}\\b|[/"']${stem}[."']`);
    return [...folder.files].some(
      ([other, content]) => other !== path && mention.test(Buffer.from(content).toString()),
    );
  };
  return [...folder.files.keys()]
    .filter((path) => SCRIPT.test(path) && !NEVER_A_TEST.test(path) && !path.startsWith("lib/"))
    .filter((path) => !tests.has(path) && !isMentioned(path))
    .map((path) => ({
      file: `${folder.location}/${path}`,
      message: "is not run: a test is a .ts or .py file in the suite's own folder",
    }));
}

/** Keys under `config.suite` that name no suite, and keys of this suite that name no test. */
export function straySettings(
  { document, config }: Definition,
  suite: { name: string; folder: SuiteFolder; definition: Definition },
  library: Library,
): Problem[] {
  const stray = (path: string[], kind: string, known: string[]): Problem[] => {
    const key = path.at(-1) ?? "";
    if (known.includes(key) || known.length === 0) return [];
    const guess = nearest(key, known);
    const hint = guess === undefined ? "" : `; did you mean "${guess}"?`;
    const message = `${["config", ...path].join(".")} names no ${kind}, so it has no effect${hint}`;
    return [{ ...document.locateKey(["config", ...path]), message }];
  };
  const name = suite.name.toLowerCase();
  const suites = [...library.suites.keys()].map((each) => each.toLowerCase());
  const tests = testFiles(suite).flatMap(keysOfTest);
  const own = mappingAt(config, "suite", name);
  // The suite's schema declares its other settings.
  const ofTests = Object.keys(own).filter(
    (key) =>
      "timeout" in mappingAt(own, key) && !("timeout" in mappingAt(suite.definition.schema, key)),
  );
  return [
    ...Object.keys(mappingAt(config, "suite")).flatMap((key) =>
      stray(["suite", key], "suite", suites),
    ),
    ...ofTests.flatMap((key) => stray(["suite", name, key], "test", tests)),
  ];
}
