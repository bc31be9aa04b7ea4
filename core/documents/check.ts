// Turns zod's findings into located problems that say what was expected.
import { z } from "zod";
import { hideKeys, type ConfigDocument } from "./document.ts";
import { describeInvisible } from "./invisible.ts";
import { nearest, unknownName } from "./suggest.ts";
import { formatPath, isList, isMapping, valueAt, type Path } from "./tree.ts";

/** A mistake may put a strip's password in the place of its Secret, or of the whole mapping. */
const SECRET_TRAITS = /^(ki|opc|device|password_secret|power_supply)$/;
const SHAPES: Record<string, string> = {
  array: "a list",
  object: "a mapping",
  record: "a mapping",
};

/** Parses `value`, which stands at `path`. On failure it adds to the document's problems. */
export function check<T>(
  document: ConfigDocument,
  schema: z.ZodType<T>,
  value: unknown,
  path: Path,
): T | undefined {
  const result = schema.safeParse(value);
  for (const issue of result.error?.issues ?? []) {
    const at = [...path, ...issue.path];
    if (issue.code === "unrecognized_keys") {
      const known = keysAt(schema, issue.path);
      for (const key of issue.keys) reportUnknownKey(document, [...at, key], known);
    } else {
      report(document, at, describe(issue, valueAt(value, issue.path), at));
    }
  }
  return result.data;
}

export function report(document: ConfigDocument, path: Path, message: string): void {
  const subject = path.length > 0 ? `${formatPath(path)}: ` : "";
  document.problems.add(document.locate(path), subject + message);
}

export function reportUnknownKey(
  document: ConfigDocument,
  path: Path,
  known: readonly string[],
): void {
  const subject = path.length > 1 ? `${formatPath(path.slice(0, -1))}: ` : "";
  const message = unknownName("key", hideKeys(String(path.at(-1))), known);
  document.problems.add(document.locateKey(path), subject + message);
}

export function isSecret(path: Path): boolean {
  return SECRET_TRAITS.test(String(path.at(-1)));
}

/** The keys that the mapping at `path` may have. */
export function keysAt(schema: z.core.$ZodType, path: Path): string[] {
  if (schema instanceof z.ZodOptional || schema instanceof z.ZodPrefault) {
    return keysAt(schema.unwrap(), path);
  }
  if (schema instanceof z.ZodArray) return keysAt(schema.element, path.slice(1));
  if (!(schema instanceof z.ZodObject)) return [];
  if (path.length === 0) return Object.keys(schema.shape);
  const member: z.core.$ZodType | undefined = schema.shape[String(path[0])];
  return member ? keysAt(member, path.slice(1)) : [];
}

function describe(issue: z.core.$ZodIssue, got: unknown, path: Path): string {
  const shape = issue.code === "invalid_type" ? SHAPES[issue.expected] : undefined;
  const options = issue.code === "invalid_value" ? issue.values.map(String) : [];
  const guess = typeof got === "string" ? nearest(got, options) : undefined;
  const hint = guess === undefined ? "" : `; did you mean "${guess}"?`;
  return `expected ${shape ?? issue.message}, got ${show(got, path)}${unseenIn(got) ?? hint}`;
}

/** What is wrong with a value that may look right in an editor. */
function unseenIn(value: unknown): string | undefined {
  if (typeof value !== "string") return undefined;
  const invisible = describeInvisible(value);
  return invisible && `, which holds ${invisible}`;
}

function show(value: unknown, path: Path): string {
  if (isList(value)) return "a list";
  if (isMapping(value)) return "a mapping";
  if (typeof value !== "string") return "nothing";
  if (isSecret(path)) return `${value.length} characters`;
  return JSON.stringify(hideKeys(value).slice(0, 80));
}
