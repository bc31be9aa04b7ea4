import { SAMPLES, VARIABLE_MEANINGS } from "../../runner-image/host/builds/template-samples.ts";
import { code, codeList, meaningOf, requireNoStrays, table } from "./markdown.ts";

export function templatesPage(): string[] {
  const samples = Object.entries(SAMPLES);
  const names = [...new Set(samples.flatMap(([, values]) => Object.keys(values)))].sort();
  requireNoStrays(VARIABLE_MEANINGS, names);
  return [
    "# Template variables",
    'Each [template](../builds.md#templates) gets the variables of its row. All get the daemon\'s `version`, the test `since("1.10")`, and the filter `loopback`, which gives the loopback address for the consoles of whoever has an address.',
    table(
      ["Template", "Variables"],
      samples.map(([program, values]) => [
        code(`${program}.cfg.njk`),
        codeList(Object.keys(values).sort()),
      ]),
    ),
    table(
      ["Variable", "Meaning"],
      names.map((name) => [code(name), meaningOf(`the variable ${name}`, VARIABLE_MEANINGS[name])]),
    ),
  ];
}
