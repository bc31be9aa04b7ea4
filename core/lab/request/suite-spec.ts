// `suite:scenario+scenario`, and the files that list such strings.
import { z } from "zod";
import { check, report } from "../../documents/check.ts";
import { readDocument } from "../../documents/document.ts";
import { ConfigError, refuse, type Place } from "../../documents/problems.ts";
import type { Source } from "../../documents/source.ts";
import * as is from "../resources/values.ts";

export interface SuiteSpec {
  readonly suite: string;
  readonly scenarios: readonly string[];
}

export interface ListedSuite extends SuiteSpec {
  readonly place: Place;
}

export function parseSuiteSpec(text: string): SuiteSpec {
  const [suite = "", scenarios = "", ...surplus] = text.split(":").map((part) => part.trim());
  const names = scenarios === "" ? [] : scenarios.split("+").map((name) => name.trim());
  if (surplus.length > 0 || [suite, ...names].includes("")) {
    refuse({ file: `"${text}"` }, "expected suite[:scenario[+scenario...]]");
  }
  return { suite, scenarios: names };
}

export function formatSuiteSpec({ suite, scenarios }: SuiteSpec): string {
  return scenarios.length > 0 ? `${suite}:${scenarios.join("+")}` : suite;
}

/** Reads `default-suites.conf`, or a file given with `-S`. */
export function readSuiteList(source: Source): ListedSuite[] {
  const document = readDocument(source);
  const texts = check(document, z.array(is.text), document.value ?? [], []) ?? [];
  const listed = texts.flatMap((text, index) => {
    try {
      return { ...parseSuiteSpec(text), place: document.locate([index]) };
    } catch (error) {
      if (!(error instanceof ConfigError)) throw error;
      report(document, [index], error.message);
      return [];
    }
  });
  document.problems.throwIfAny();
  return listed;
}
