// Merges a suite with its scenarios. Nothing overrides: two different values are a conflict.
import { isSecret } from "../../documents/check.ts";
import { ConfigError, type Problem } from "../../documents/problems.ts";
import {
  formatPath,
  isList,
  isMapping,
  valueAt,
  type Mapping,
  type Path,
} from "../../documents/tree.ts";
import { comparable } from "../resources/facts.ts";
import type { Definition } from "./definition.ts";

export class ConflictError extends ConfigError {
  override readonly name = "ConflictError";
}

export type ByKind = Readonly<Record<string, readonly Mapping[]>>;

export interface Combined {
  readonly wants: ByKind;
  readonly modifiers: ByKind;
  readonly config: Mapping;
}

/** A mapping, and where it is written. */
interface Layer {
  readonly definition: Definition;
  readonly path: Path;
  readonly values: Mapping;
}

type OnConflict = (path: Path, first: unknown, second: unknown) => void;

export function combine(definitions: readonly Definition[]): Combined {
  const conflicts = new Map<string, Problem>();
  const mergeItems = (section: "resources" | "modifiers"): ByKind => {
    const kinds = new Set(definitions.flatMap((definition) => Object.keys(definition[section])));
    const lists = [...kinds].sort().map((kind) => {
      const length = Math.max(...definitions.map((each) => each[section][kind]?.length ?? 0));
      const layersAt = (index: number): Layer[] =>
        definitions.flatMap((definition) => {
          const item = definition[section][kind]?.[index];
          return item ? { definition, path: item.path, values: item.traits } : [];
        });
      return [kind, Array.from({ length }, (_, i) => mergeLayers(layersAt(i), conflicts))] as const;
    });
    return Object.fromEntries(lists.filter(([, list]) => list.length > 0));
  };
  const configs = definitions.map((each) => ({
    definition: each,
    path: ["config"],
    values: each.config,
  }));
  const combined = {
    wants: mergeItems("resources"),
    modifiers: mergeItems("modifiers"),
    config: mergeLayers(configs, conflicts),
  };
  if (conflicts.size > 0) throw new ConflictError([...conflicts.values()]);
  return combined;
}

function mergeLayers(layers: readonly Layer[], conflicts: Map<string, Problem>): Mapping {
  let merged: Mapping | undefined;
  for (const layer of layers) {
    const onConflict: OnConflict = (at, first, second) => {
      const earlier = layers.find(({ values }) => valueAt(values, at) !== undefined) ?? layer;
      const { file, line } = earlier.definition.document.locate([...earlier.path, ...at]);
      const show = (value: unknown): string => (isSecret(at) ? "the value" : JSON.stringify(value));
      const path = [...layer.path, ...at];
      const clash = `${show(second)} conflicts with ${show(first)} at ${file}:${line}`;
      const message = `${formatPath(path)}: ${clash}`;
      conflicts.set(message, { ...layer.definition.document.locate(path), message });
    };
    merged = merged ? mergeMappings(merged, layer.values, [], onConflict) : layer.values;
  }
  return merged ?? {};
}

function mergeMappings(a: Mapping, b: Mapping, path: Path, onConflict: OnConflict): Mapping {
  const merged = { ...a };
  for (const [key, value] of Object.entries(b)) {
    merged[key] = merge(valueAt(a, [key]), value, [...path, key], onConflict);
  }
  return merged;
}

function merge(a: unknown, b: unknown, path: Path, onConflict: OnConflict): unknown {
  if (a === undefined || b === undefined) return a ?? b;
  if (isMapping(a) && isMapping(b)) return mergeMappings(a, b, path, onConflict);
  if (isList(a) && isList(b)) {
    if (![...a, ...b].some(isMapping)) return [...new Set([...a, ...b])];
    const length = Math.max(a.length, b.length);
    return Array.from({ length }, (_, i) => merge(a[i], b[i], [...path, i], onConflict));
  }
  const name = String(path.at(-1));
  if (comparable(name, a) !== comparable(name, b)) onConflict(path, a, b);
  return a;
}
