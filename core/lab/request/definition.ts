// One `suite.conf` or scenario file, checked on its own.
import { z } from "zod";
import { readSections } from "../config/settings-sections.ts";
import { check, report } from "../../documents/check.ts";
import type { ConfigDocument } from "../../documents/document.ts";
import { LIMITS } from "../../documents/limits.ts";
import type { Problem } from "../../documents/problems.ts";
import type { Mapping, Path } from "../../documents/tree.ts";
import { readTraitLists, type Item } from "../resources/trait-lists.ts";
import * as is from "../resources/values.ts";
import { readSuiteSchema } from "./suite-config.ts";

/** For each kind its items, one for each of their `times`. */
export type ItemsByKind = Record<string, Item[]>;

export interface Definition {
  readonly document: ConfigDocument;
  readonly resources: ItemsByKind;
  readonly modifiers: ItemsByKind;
  readonly config: Mapping;
  readonly schema: Mapping;
  readonly warnings: readonly Problem[];
}

const scenarioSections = z
  .strictObject({
    resources: z.unknown(),
    modifiers: z.unknown(),
    config: z.unknown(),
    // Suites of 2017 carry this, and nothing ever enforced it.
    defaults: z.strictObject({ timeout: is.text }).partial(),
  })
  .partial();
const suiteSections = scenarioSections.extend({ schema: z.unknown().optional() });
const timesSchema = is.uint(LIMITS.wants, 1).default(1);

export function readDefinition(document: ConfigDocument, role: "suite" | "scenario"): Definition {
  check(document, role === "suite" ? suiteSections : scenarioSections, document.value ?? {}, []);
  const resources = readTraitLists(document, ["resources"]);
  const modifiers = readTraitLists(document, ["modifiers"]);
  const config = readSections(document, ["config"], false);
  const definition = {
    document,
    resources: expand(document, resources.items),
    modifiers: expand(document, modifiers.items),
    config: config.values,
    schema: role === "suite" ? readSuiteSchema(document) : {},
    warnings: [...resources.warnings, ...modifiers.warnings, ...config.warnings].slice(0, 1),
  };
  document.problems.throwIfAny();
  return definition;
}

function expand(document: ConfigDocument, items: readonly Item[]): ItemsByKind {
  const byKind: ItemsByKind = {};
  for (const item of items) {
    const at: Path = [...item.path, "times"];
    const times = check(document, timesSchema, item.times, at) ?? 0;
    const list = (byKind[item.kind] ??= []);
    if (list.length + times > LIMITS.wants) {
      report(document, at, `asks for more than the limit of ${LIMITS.wants} of one kind`);
      break;
    }
    for (let copy = 0; copy < times; copy++) list.push(item);
  }
  return byKind;
}
