// Finds the mistakes in a lab's templates without a run.
import type { Problem } from "../../../core/documents/problems.ts";
import { unknownName } from "../../../core/documents/suggest.ts";
import { asError } from "../errors.ts";
import { DAEMON_TEMPLATES, filesBehind, type Overrides } from "./template-files.ts";
import { SAMPLES } from "./template-samples.ts";
import { Templates } from "./templates.ts";

/** Older and newer than any release that a template asks for. */
const VERSIONS = ["0", "unknown"];
const ALWAYS_THERE = ["version", "since", "range", "cycler", "joiner", "loop", "caller", "super"];

export function mistakesIn(overrides: Overrides): Problem[] {
  const templates = new Templates(overrides);
  const known = new Map<string, string[]>();
  const reads = new Map<string, { name: string; line: number }[]>();
  const problems: Problem[] = [];
  for (const template of DAEMON_TEMPLATES) {
    const files = filesBehind([template], overrides);
    const own = [...files.keys()].filter((name) => Object.hasOwn(overrides, name));
    if (own.length === 0) continue;
    const values = SAMPLES[template.replace(".cfg.njk", "")] ?? {};
    const defined = [...files.values()].flatMap((syntax) => syntax?.defines ?? []);
    for (const file of own) {
      known.set(file, [...(known.get(file) ?? []), ...Object.keys(values), ...defined]);
      reads.set(file, files.get(file)?.reads ?? []);
    }
    try {
      for (const version of VERSIONS) templates.render(template, version, values);
    } catch (error) {
      problems.push({ file: template, message: asError(error).message });
    }
  }
  // A condition with a misspelt variable renders well, and is always false.
  const misspelt = [...reads].flatMap(([file, all]) => {
    const names = [...new Set(known.get(file))].sort();
    return all
      .filter(({ name }) => !names.includes(name) && !ALWAYS_THERE.includes(name))
      .map(({ name, line }) => ({ file, line, message: unknownName("variable", name, names) }));
  });
  return [
    ...misspelt,
    ...problems.filter(({ file }) => !misspelt.some((each) => each.file === file)),
  ];
}
