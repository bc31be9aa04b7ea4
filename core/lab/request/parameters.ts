// `name@a,b` fills `${param1}` and `${param2}` in the scenario `name@.conf`.
import { readDocument, type ConfigDocument } from "../../documents/document.ts";
import { refuse } from "../../documents/problems.ts";
import { decode, type Source } from "../../documents/source.ts";

// `${…}` is not valid everywhere in YAML, so marks of the same length stand in while it is parsed.
const EXPRESSION = /\$\{([^}\n]*)\}/g;
export const MARKED = /\uE000\uE000([^\uE001]*)\uE001/g;

export function markParameters(text: string): string {
  return text.replace(EXPRESSION, "\uE000\uE000$1\uE001");
}

/** Splits at commas. A backslash escapes a comma or a backslash. */
export function splitParameters(text: string): string[] {
  const parameters = [""];
  for (const [token, escaped] of text.matchAll(/\\([,\\])|./gs)) {
    if (token === ",") parameters.push("");
    else parameters.push(`${parameters.pop()}${escaped ?? token}`);
  }
  return text === "" ? [] : parameters;
}

/** Without `parameters`, each reads as `1`: enough to check the file's structure. */
export function readWithParameters(source: Source, parameters?: readonly string[]): ConfigDocument {
  const content = markParameters(decode(source));
  return readDocument({ name: source.name, content }, (scalar, place) =>
    scalar.replace(MARKED, (_, expression: string) => {
      const number = /^\s*param([1-9]\d*)\s*$/.exec(expression)?.[1];
      if (number === undefined) {
        refuse(place(), `expected \${param1}, \${param2} and so on, got \${${expression}}`);
      }
      const value = parameters ? parameters[Number(number) - 1] : "1";
      const given = parameters?.length;
      return value ?? refuse(place(), `needs parameter ${number}, and ${given} follow the "@"`);
    }),
  );
}
