// Resolves `suite:scenarios` against a library into all that a run asks for.
import { createHash } from "node:crypto";
import { readDocument } from "../../documents/document.ts";
import { Problems, refuse, type Place, type Problem } from "../../documents/problems.ts";
import { unknownName } from "../../documents/suggest.ts";
import { mappingAt, type Mapping } from "../../documents/tree.ts";
import { combine, type Combined } from "./combine.ts";
import { readDefinition, type Definition } from "./definition.ts";
import { scenarioName, SUITE_FILE, type Library, type SuiteFolder } from "./library.ts";
import { readWithParameters, splitParameters } from "./parameters.ts";
import { strayFiles, straySettings } from "./strays.ts";
import { checkSuiteConfig } from "./suite-config.ts";
import { formatSuiteSpec, type SuiteSpec } from "./suite-spec.ts";

export interface Request extends SuiteSpec, Combined {
  /** Equal for requests that the planner cannot tell apart. */
  readonly key: string;
  readonly folder: SuiteFolder;
  readonly suiteConfig: Mapping;
  readonly warnings: readonly Problem[];
  /** The warnings that a run notes: of a file or setting that names no test. */
  readonly strays: readonly Problem[];
}

/** Throws a ConfigError, which is a ConflictError if each file is sound and they disagree. */
export function resolveRequest(library: Library, spec: SuiteSpec & { place?: Place }): Request {
  const place = spec.place ?? { file: formatSuiteSpec(spec) };
  const problems = new Problems();
  const suite = problems.attempt(() => readSuite(library, spec.suite, place));
  const scenarios = spec.scenarios.flatMap(
    (name) => problems.attempt(() => readScenario(library, scenarioName(name), place)) ?? [],
  );
  if (!suite) throw problems.error();
  const definitions = [suite.definition, ...scenarios];
  for (const { document } of definitions) {
    checkSuiteConfig(document, spec.suite, suite.definition.schema);
    problems.attempt(() => document.problems.throwIfAny());
  }
  problems.throwIfAny();
  const combined = combine(definitions);
  const strays = [
    ...strayFiles(suite.folder),
    ...definitions.flatMap((each) => straySettings(each, { ...suite, name: spec.suite }, library)),
  ];
  return {
    ...combined,
    suite: spec.suite,
    scenarios: spec.scenarios.map(scenarioName),
    key: createHash("sha256").update(JSON.stringify(combined)).digest("base64"),
    folder: suite.folder,
    suiteConfig: mappingAt(combined.config, "suite", spec.suite.toLowerCase()),
    warnings: [...definitions.flatMap((definition) => definition.warnings), ...strays],
    strays,
  };
}

function readSuite(
  library: Library,
  name: string,
  place: Place,
): { folder: SuiteFolder; definition: Definition } {
  const folder = library.suites.get(name)?.();
  if (!folder) refuse(place, unknownName("suite", name, [...library.suites.keys()].sort()));
  const content = folder.files.get(SUITE_FILE);
  if (!content) refuse({ file: folder.location }, `has no ${SUITE_FILE}`);
  const source = { name: `${folder.location}/${SUITE_FILE}`, content };
  return { folder, definition: readDefinition(readDocument(source), "suite") };
}

function readScenario(library: Library, name: string, place: Place): Definition {
  const [, stem = name, parameters] = /^([^@]*@)(.*)$/s.exec(name) ?? [];
  const source = (library.scenarios.get(name) ?? library.scenarios.get(stem))?.();
  if (!source) refuse(place, unknownName("scenario", stem, [...library.scenarios.keys()].sort()));
  const document =
    parameters === undefined
      ? readDocument(source)
      : readWithParameters(source, splitParameters(parameters));
  return readDefinition(document, "scenario");
}
