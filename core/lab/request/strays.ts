// Files and settings of a suite that look as if they were meant for a test, and name none.
import { literally } from "../../documents/literally.ts";
import { DAEMON_KINDS } from "../resources/daemons.ts";
import { knownFaults } from "../config/settings.ts";
import { type Problem, Problems } from "../../documents/problems.ts";
import { nearest } from "../../documents/suggest.ts";
import { type Mapping, mappingAt } from "../../documents/tree.ts";
import { BTS_TYPES } from "../resources/bts-types.ts";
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
    const stem = literally(path.replace(/^.*\/|\..*$/g, ""));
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

const PROGRAMS = [
  ...DAEMON_KINDS.map(({ program }) => program).sort(),
  ...BTS_TYPES.map(({ name }) => name).filter((name) => name.startsWith("osmo-bts")),
];

interface Stray {
  path: string[];
  message: string;
}

function strayName(path: string[], name: string, kind: string, known: string[]): Stray[] {
  if (known.includes(name) || known.length === 0) return [];
  const guess = known.find((each) => each === `osmo-${name}`) ?? nearest(name, known);
  const hint = guess === undefined ? "" : `; did you mean "${guess}"?`;
  const subject = path.at(-1) === name ? path.join(".") : `"${name}" in ${path.join(".")}`;
  return [{ path, message: `${subject} names no ${kind}, so it has no effect${hint}` }];
}

/**
 * Known faults that can never apply. `settings` lie at `path`, and with `own` they belong to that
 * suite alone.
 */
export function strayFaults(
  settings: Mapping,
  library: Library,
  { path = [], own }: { path?: string[]; own?: string | undefined } = {},
): Stray[] {
  const all = [...library.suites.keys()];
  const testsOf = (suite: string): string[] => {
    const folder = new Problems().attempt(() => library.suites.get(suite)?.());
    return folder ? testFiles({ folder }).flatMap(keysOfTest) : [];
  };
  return Object.entries(knownFaults.safeParse(settings.known_faults).data ?? {}).flatMap(
    ([name, { suite, tests = [], program }]) => {
      const at = (key: string): string[] => [...path, "known_faults", name, key];
      const [only] = [suite, own].filter((each) => each !== undefined);
      const known = tests.length > 0 ? (only ? [only] : all).flatMap(testsOf) : [];
      const isTransceiver = program?.startsWith("osmo-trx-");
      return [
        ...(suite
          ? strayName(at("suite"), suite, own ? "suite that has it" : "suite", own ? [own] : all)
          : []),
        ...tests.flatMap((test) => strayName(at("tests"), test.toLowerCase(), "test", known)),
        ...(program && !isTransceiver
          ? strayName(at("program"), program, "program", PROGRAMS)
          : []),
      ];
    },
  );
}

/** Keys under `config.suite` that name no suite, keys of this suite that name no test, and such faults. */
export function straySettings(
  definition: Definition,
  suite: { name: string; folder: SuiteFolder; definition: Definition },
  library: Library,
): Problem[] {
  const { document, config } = definition;
  const stray = (path: string[], kind: string, known: string[]): Stray[] =>
    strayName(["config", ...path], path.at(-1) ?? "", kind, known);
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
    ...strayFaults(config, library, {
      path: ["config"],
      own: definition === suite.definition ? suite.name : undefined,
    }),
  ].map(({ path, message }) => ({ ...document.locateKey(path), message }));
}
