// What one `gsmlab run` is to do. All of it is read and checked before anything starts.
import type { LabConfig } from "../../core/lab/config/lab-config.ts";
import { formatProblem, Problems } from "../../core/documents/problems.ts";
import { readSource } from "../../core/documents/source.ts";
import { ConflictError } from "../../core/lab/request/combine.ts";
import { chainLibraries, type Library, shippedLibrary } from "../../core/lab/request/library.ts";
import { resolveRequest, type Request } from "../../core/lab/request/request.ts";
import {
  formatSuiteSpec,
  parseSuiteSpec,
  readSuiteList,
  type SuiteSpec,
} from "../../core/lab/request/suite-spec.ts";
import {
  checkTestSelection,
  selectTests,
  testFiles,
} from "../../core/lab/request/test-selection.ts";
import { SHIELDING_REMEDY } from "../../core/lab/resources/open-air.ts";
import type { Configuration } from "../configuration.ts";
import { UserError } from "../exit.ts";
import type { OwnNetwork } from "../network/own-network.ts";
import { NETWORK_SUITE } from "../network/suite.ts";
import { findSandbox, requireSandbox, whyNotFast } from "../runner-process/sandbox.ts";
import { planInIdleLab } from "./idle-lab.ts";

/** For `--all`, by preference. Without either, the pool chooses the BTS. */
const SUITING_SCENARIOS = [["virtual"], ["trx"]];

/** It takes an hour, and so runs only by its name. */
const LONG_SUITE = "endurance";
const NEEDS_CHAMBER = "which makes emergency calls, and the radios that suit it are in no chamber";

export interface Selection {
  readonly all?: boolean;
  readonly rehearse?: boolean;
  readonly network?: string | undefined;
  readonly suiteScenario?: readonly string[];
  readonly suitesFile?: readonly string[];
  readonly test?: readonly string[];
  /** The same for single requests. */
  readonly testsOf?: Readonly<Record<string, string[]>>;
  /** By request, the tests that were named by their paths. Together they stand for it once. */
  readonly namedTests?: ReadonlyMap<string, readonly string[]>;
}

/** A conflict between scenarios spoils that one item, and the others still run. */
export type Item = Request | (SuiteSpec & { readonly conflict: string });

export interface Agenda {
  readonly lab: LabConfig;
  readonly items: readonly Item[];
  /** A line for each suite of `--all` or of a list that will not run, with the reason. */
  readonly leftOut: readonly string[];
  /** The patterns that select its tests. */
  testsOf(item: Item): readonly string[];
  readonly templates: Readonly<Record<string, string>>;
  readonly trial: string | undefined;
  readonly network?: OwnNetwork;
}

/** With `--network`, a suite that the network cannot serve is left out. */
export async function openAgenda(
  configuration: Configuration,
  words: readonly string[],
  selection: Selection,
): Promise<Agenda> {
  if (selection.network === undefined) return readAgenda(configuration, words, selection);
  const network = await (
    await import("../network/own-network.ts")
  ).OwnNetwork.open(selection.network);
  const isChosen =
    [words, selection.suiteScenario ?? [], selection.suitesFile ?? []].flat().length > 0;
  const named = selection.all || !isChosen ? [NETWORK_SUITE, ...words] : words;
  const agenda = readAgenda(
    configuration,
    named,
    selection,
    chainLibraries(network.library, configuration.library),
  );
  const admitted = agenda.items.map((item) => ({
    item,
    answer: "conflict" in item ? item : network.admit(item),
  }));
  const items = admitted.flatMap(({ answer }) => (typeof answer === "string" ? [] : answer));
  const refused = admitted.flatMap(({ item, answer }) =>
    typeof answer === "string" ? `Left out: ${formatSuiteSpec(item)}, because ${answer}.` : [],
  );
  if (items.length === 0) throw new UserError(["nothing to run", ...refused].join("\n"));
  return { ...agenda, items, leftOut: [...agenda.leftOut, ...refused], network };
}

/** A lab's configuration, on this machine or in a cluster. */
export type LabSource = Pick<
  Configuration,
  "layout" | "library" | "readLabConfig" | "readDefaultSuites" | "readTemplates"
>;

export function readAgenda(
  configuration: LabSource,
  words: readonly string[],
  selection: Selection,
  library = configuration.library,
): Agenda {
  const problems = new Problems();
  const lab = problems.attempt(() => ({
    ...configuration.readLabConfig(),
    isRehearsed: selection.rehearse === true,
  }));
  const texts = [...words, ...(selection.suiteScenario ?? [])];
  const every = selection.all && lab ? everySuite(library, lab) : [];
  const shipped = every.flatMap(({ spec, needsChamber }) => (needsChamber ? [] : spec));
  const specs = [...shipped, ...readSpecs(configuration, texts, selection)];
  const items = specs.flatMap((s) => problems.attempt(() => toItem(library, s)) ?? []);
  if (!lab || problems.found.length > 0) throw problems.error();

  const chosen = chooseTests(items, selection, { shipped: shipped.length, named: texts.length });
  const unshielded = every
    .filter(({ needsChamber }) => needsChamber)
    .map(({ spec }) => `Left out: ${spec.suite}, ${NEEDS_CHAMBER}. ${SHIELDING_REMEDY}.`);
  return {
    lab,
    ...chosen,
    leftOut: [...unshielded, ...chosen.leftOut],
    templates: configuration.readTemplates(),
    trial: configuration.layout?.trialDir,
  };
}

/** `items` begin with the shipped suites of `--all`. Those named follow, and then those of lists. */
function chooseTests(
  items: readonly Item[],
  { test: tests = [], testsOf: repeated, namedTests }: Selection,
  { shipped, named }: { shipped: number; named: number },
): Pick<Agenda, "items" | "leftOut" | "testsOf"> {
  const requestsOf = (list: readonly Item[]): Request[] =>
    list.flatMap((item) => ("conflict" in item ? [] : item));
  const names = items.map(formatSuiteSpec);
  const isNamedOnce = (name: string): boolean => names.indexOf(name) === names.lastIndexOf(name);
  const testsOf = (item: Item): readonly string[] => {
    const name = formatSuiteSpec(item);
    // A request that is also named whole runs whole.
    const own = isNamedOnce(name) || tests.length > 0 ? namedTests?.get(name) : undefined;
    return repeated?.[name] ?? [...(own ?? []), ...tests];
  };
  const isIdle = (item: Item): boolean =>
    !("conflict" in item) && selectTests(item, testsOf(item)).length === 0;

  if (requestsOf(items).length > 0) checkTestSelection(requestsOf(items), tests);
  for (const request of requestsOf(items.slice(shipped, shipped + named))) {
    const name = formatSuiteSpec(request);
    checkTestSelection([request], repeated?.[name] ?? namedTests?.get(name) ?? []);
    if (isIdle(request)) checkTestSelection([request], tests);
  }
  const isRepeat = (item: Item, index: number): boolean =>
    namedTests?.has(formatSuiteSpec(item)) === true && names.indexOf(formatSuiteSpec(item)) < index;
  return {
    items: items.filter((item, index) => !isIdle(item) && !isRepeat(item, index)),
    leftOut: items
      .slice(shipped + named)
      .filter(isIdle)
      .map((item) => `Left out: ${formatSuiteSpec(item)}, in which -t selects no test.`),
    testsOf,
  };
}

/** With only the tests that have these names, such as `sms:virtual/deliver.ts`. */
export function narrowed(agenda: Agenda, names: ReadonlySet<string> | undefined): Agenda {
  if (!names) return agenda;
  const testsOf = (item: Item): string[] => {
    const prefix = `${formatSuiteSpec(item)}/`;
    const own = [...names].filter((name) => name.startsWith(prefix));
    return own.map((name) => `=${name.slice(prefix.length)}`);
  };
  return { ...agenda, testsOf, items: agenda.items.filter((item) => testsOf(item).length > 0) };
}

export function warnOf({ lab, leftOut }: Agenda): void {
  for (const warning of lab.warnings) console.error(`warning: ${formatProblem(warning)}`);
  for (const line of leftOut) console.error(line);
}

/** Nobody should queue for devices only to be refused. */
export async function requireRunnable(
  { lab, items }: Agenda,
  { isRehearsal, fast }: { isRehearsal: boolean; fast: boolean | undefined },
): Promise<void> {
  if (isRehearsal) return requireSandbox(await findSandbox());
  for (const item of fast ? items : []) {
    const plan = "conflict" in item ? undefined : planInIdleLab(lab, item);
    const problem = plan && whyNotFast(plan);
    if (problem) throw new UserError(problem);
  }
}

function readSpecs(
  configuration: LabSource,
  texts: readonly string[],
  { all, suitesFile = [] }: Selection,
): SuiteSpec[] {
  const listed = suitesFile.flatMap((path) => readSuiteList(readSource(path)));
  const given = [...texts.map(parseSuiteSpec), ...listed];
  if (all) return given;
  const specs = texts.length + suitesFile.length > 0 ? given : configuration.readDefaultSuites();
  if (specs.length > 0) return specs;
  const known = [...configuration.library.suites.keys()].sort().join(", ");
  throw new UserError(
    `nothing to run: name a suite, as in "gsmlab run sms:virtual", ` +
      `or list some in default-suites.conf. Known: ${known}`,
  );
}

/** Those with the most tests come first, so that jobs side by side end at about the same time. */
function everySuite(
  library: Library,
  lab: LabConfig,
): { spec: SuiteSpec; needsChamber: boolean }[] {
  const rehearsed = { ...lab, isRehearsed: true };
  const fits = (spec: SuiteSpec, where = lab): boolean => {
    const item = toItem(library, spec);
    return !("conflict" in item) && planInIdleLab(where, item) !== undefined;
  };
  const suites = [...shippedLibrary().suites.keys()].filter((suite) => suite !== LONG_SUITE);
  const items = suites.map((suite) => {
    const scenarios = SUITING_SCENARIOS.find((each) => fits({ suite, scenarios: each }));
    const spec = { suite, scenarios: scenarios ?? [] };
    const needsChamber = !scenarios && !fits(spec) && fits(spec, rehearsed);
    return { spec, needsChamber, tests: testFiles(resolveRequest(library, spec)).length };
  });
  return items.sort((a, b) => b.tests - a.tests);
}

function toItem(library: Library, spec: SuiteSpec): Item {
  try {
    return resolveRequest(library, spec);
  } catch (error) {
    if (error instanceof ConflictError) return { ...spec, conflict: error.message };
    throw error;
  }
}
