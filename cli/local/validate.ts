// `gsmlab validate`: every problem in the configuration at once.
import type { LabConfig } from "../../core/lab/config/lab-config.ts";
import { formatProblem, Problems, type Problem } from "../../core/documents/problems.ts";
import { decode, type Source } from "../../core/documents/source.ts";
import { emptyLedger } from "../../core/planning/ledger/ledger.ts";
import { decide } from "../../core/planning/planner/decide.ts";
import { readDefinition } from "../../core/lab/request/definition.ts";
import { readWithParameters } from "../../core/lab/request/parameters.ts";
import { resolveRequest, type Request } from "../../core/lab/request/request.ts";
import { strayFaults } from "../../core/lab/request/strays.ts";
import { formatSuiteSpec, parseSuiteSpec } from "../../core/lab/request/suite-spec.ts";
import { obstaclesToRunning } from "../../core/planning/run-plan/build.ts";
import { mistakesIn } from "../../runner-image/host/builds/template-check.ts";
import { Configuration, type ConfigOptions } from "../configuration.ts";
import { EXIT } from "../exit.ts";

export function validate(specs: readonly string[], options: ConfigOptions): number {
  const problems = new Problems();
  const configuration = problems.attempt(() => new Configuration(options));
  const warnings = configuration ? checkAll(configuration, specs, problems) : [];
  const errors = problems.error().problems;
  const notes = new Set(warnings.map((each) => line("warning", each)));
  for (const text of [...errors.map((each) => line("error", each)), ...notes]) console.log(text);
  const subject = configuration?.layout?.resources ?? "the embedded lab";
  const counts = `${count(errors.length, "error")}, ${count(notes.size, "warning")}`;
  console.log(configuration ? `${counts} in the configuration of ${subject}` : counts);
  return errors.length > 0 ? EXIT.failed : EXIT.passed;
}

function checkAll(
  configuration: Configuration,
  specs: readonly string[],
  problems: Problems,
): Problem[] {
  const { own, library } = configuration;
  const lab = problems.attempt(() => configuration.readLabConfig());
  checkTemplates(configuration, problems);
  const warnings = lab ? warningsOf(lab, configuration) : [];
  for (const suite of own.suites.keys()) {
    const request = problems.attempt(() => resolveRequest(library, { suite, scenarios: [] }));
    warnings.push(...(request?.warnings ?? []));
  }
  for (const [name, read] of own.scenarios) {
    warnings.push(...(problems.attempt(() => checkScenario(name, read())) ?? []));
  }
  const given = specs.flatMap((text) => problems.attempt(() => parseSuiteSpec(text)) ?? []);
  const listed = problems.attempt(() => configuration.readDefaultSuites()) ?? [];
  for (const spec of [...listed, ...given]) {
    const request = problems.attempt(() => resolveRequest(library, spec));
    warnings.push(...(request?.strays ?? []));
    if (lab && request) warnings.push(...whyItCannotRun(lab, request));
  }
  return warnings;
}

function warningsOf(lab: LabConfig, { layout, library }: Configuration): Problem[] {
  const file = layout?.defaults ?? "defaults.conf";
  const strays = strayFaults(lab.defaults, library).map(({ message }) => ({ file, message }));
  return [...lab.warnings, ...strays];
}

function checkTemplates(configuration: Configuration, problems: Problems): void {
  const templates = problems.attempt(() => configuration.readTemplates()) ?? {};
  for (const mistake of configuration.inTemplatesDir(mistakesIn(templates)))
    problems.add(mistake, mistake.message);
}

function checkScenario(name: string, source: Source): readonly Problem[] {
  const problems = new Problems();
  const parameters = name.includes("@") ? undefined : [];
  const document = readWithParameters(source, parameters);
  const definition = problems.attempt(() => readDefinition(document, "scenario"));
  // A parameter's value is known only when the scenario is used.
  const lines = decode(source).split("\n");
  const real = new Problems();
  for (const problem of problems.found) {
    const text = lines[(problem.line ?? 0) - 1] ?? "";
    const isAboutParameter = text.includes("${") && problem.message.includes(": expected ");
    if (!isAboutParameter) real.add(problem, problem.message);
  }
  real.throwIfAny();
  return definition?.warnings ?? [];
}

function whyItCannotRun(lab: LabConfig, request: Request): Problem[] {
  const file = formatSuiteSpec(request);
  const waiting = [{ uid: "", name: file, priority: 0, createdAt: 0, request }];
  return decide({ lab, ledger: emptyLedger(), waiting })
    .flatMap((each) => (each.type === "grant" ? obstaclesToRunning(each.allocation) : each.message))
    .map((message) => ({ file, message }));
}

function line(severity: string, problem: Problem): string {
  return formatProblem({ ...problem, message: `${severity}: ${problem.message}` });
}

function count(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? "" : "s"}`;
}
