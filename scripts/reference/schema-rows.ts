// The keys of a zod schema, as rows of a table.
import { z } from "zod";
import { code, codeList, meaningOf, requireNoStrays, table } from "./markdown.ts";

interface Options {
  /** By key, where it is the planner and not the schema that has the default. */
  defaults?: Record<string, string>;
  /** Keys whose own keys are listed elsewhere. */
  closed?: readonly string[];
}

export function schemaTable(schema: z.ZodObject, options: Options = {}): string {
  const rows = rowsBeneath(schema, "", options);
  requireNoStrays(
    options.defaults ?? {},
    rows.map(([key = ""]) => key),
  );
  return table(
    ["Key", "Type", "Default", "Meaning"],
    rows.map(([key = "", ...cells]) => [code(key), ...cells]),
  );
}

function rowsBeneath(schema: z.core.$ZodType, path: string, options: Options): string[][] {
  const inner = layersOf(schema).at(-1);
  if (inner instanceof z.ZodArray) return rowsBeneath(inner.element, `${path}[]`, options);
  if (inner instanceof z.ZodRecord) return rowsBeneath(inner.valueType, `${path}.<name>`, options);
  if (!(inner instanceof z.ZodObject) || options.closed?.includes(path)) return [];
  return Object.entries<z.ZodType>(inner.shape).flatMap(([name, member]) => {
    const key = path ? `${path}.${name}` : name;
    const meaning = layersOf(member)
      .map((layer) => z.globalRegistry.get(layer)?.description)
      .find(Boolean);
    const own = member instanceof z.ZodDefault ? code(String(member.parse(undefined))) : "";
    const row = [key, typeOf(member), options.defaults?.[key] ?? own, meaningOf(key, meaning)];
    return [row, ...rowsBeneath(member, key, options)];
  });
}

function layersOf(schema: z.core.$ZodType): z.core.$ZodType[] {
  const isWrapper = schema instanceof z.ZodOptional || schema instanceof z.ZodDefault;
  return isWrapper ? [schema, ...layersOf(schema.unwrap())] : [schema];
}

/** A value's type is what its schema says that it expects. */
function typeOf(schema: z.core.$ZodType): string {
  const inner = layersOf(schema).at(-1) ?? schema;
  if (inner instanceof z.ZodObject || inner instanceof z.ZodRecord) return "a mapping";
  if (inner instanceof z.ZodArray) return `a list, each ${typeOf(inner.element)}`;
  if (inner instanceof z.ZodEnum) return `one of ${codeList(inner.options.map(String))}`;
  return z.safeParse(inner, "(\n").error?.issues[0]?.message ?? "text";
}
