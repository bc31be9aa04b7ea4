/** Configuration data: mappings, lists and scalars. */
export type Mapping = Record<string, unknown>;
export type Path = readonly PropertyKey[];

export function isMapping(value: unknown): value is Mapping {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function isList(value: unknown): value is unknown[] {
  return Array.isArray(value);
}

export function valueAt(tree: unknown, path: Path): unknown {
  let value = tree;
  for (const key of path) {
    if (typeof value !== "object" || value === null || !Object.hasOwn(value, key)) return undefined;
    value = Reflect.get(value, key);
  }
  return value;
}

export function mappingAt(tree: unknown, ...path: Path): Mapping {
  const value = valueAt(tree, path);
  return isMapping(value) ? value : {};
}

export function formatPath(path: Path): string {
  const parts = path.map((key) => (typeof key === "number" ? `[${key}]` : `.${String(key)}`));
  return parts.join("").replace(/^\./, "");
}

/**
 * Lays each layer over the ones before it. Mappings merge by key and lists of mappings by
 * position; a scalar or a list of scalars replaces what lies beneath.
 */
export function overlay(...layers: readonly Mapping[]): Mapping {
  const result: Mapping = {};
  for (const [key, value] of layers.flatMap((layer) => Object.entries(layer))) {
    result[key] = overlayValue(valueAt(result, [key]), value);
  }
  return result;
}

function overlayValue(lower: unknown, upper: unknown): unknown {
  if (isMapping(lower) && isMapping(upper)) return overlay(lower, upper);
  if (isList(lower) && isList(upper) && upper.some(isMapping)) {
    const length = Math.max(lower.length, upper.length);
    return Array.from({ length }, (_, index) => overlayValue(lower[index], upper[index]));
  }
  return upper ?? lower;
}
