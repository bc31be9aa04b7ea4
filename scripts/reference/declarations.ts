// Reads the test API's types. TypeScript 7 has no stable parser for scripts, and prettier has one.
import { readdirSync, readFileSync } from "node:fs";
import { parsers } from "prettier/plugins/typescript";
import { z } from "zod";
import { packagePath } from "../../core/package-files.ts";

export interface Member {
  name: string;
  isMethod: boolean;
  source: string;
  comment: string | undefined;
}

export interface Declaration {
  name: string;
  comment: string | undefined;
  /** Of a type alias. */
  source: string | undefined;
  bases: string[];
  members: Member[];
}

const node = z.object({ type: z.string(), range: z.tuple([z.number(), z.number()]) });
const named = z.object({ name: z.string() });
const declaration = node.extend({
  id: named,
  extends: z.array(node).default([]),
  body: z.object({ body: z.array(node.extend({ key: named })) }).optional(),
});
const program = z.object({
  comments: z.array(node.extend({ value: z.string() })),
  body: z.array(node.extend({ declaration: node.loose().nullish() })),
});
type Node = z.infer<typeof node>;

export async function apiDeclarations(): Promise<Declaration[]> {
  const folder = packagePath("runner-image/api");
  const files = readdirSync(folder).sort();
  return (await Promise.all(files.map((file) => declarationsIn(`${folder}/${file}`)))).flat();
}

async function declarationsIn(filepath: string): Promise<Declaration[]> {
  const text = readFileSync(filepath, "utf8");
  const { parse } = parsers.typescript;
  const { comments, body } = program.parse(
    await Reflect.apply(parse, undefined, [text, { filepath }]),
  );
  const sourceOf = ({ range }: Node): string =>
    text
      .slice(...range)
      .replace(/\s+/g, " ")
      .replace(/\( /g, "(")
      .replace(/,? \)/g, ")")
      .replace(/;$/, "");
  const commentOn = ({ range: [start] }: Node): string | undefined =>
    comments
      .find(
        ({ type, range: [, end] }) =>
          type === "Block" && end <= start && !text.slice(end, start).trim(),
      )
      ?.value.replace(/^\s*\*/gm, "")
      .replace(/\s+/g, " ")
      .trim();
  return body.flatMap((statement) => {
    if (!/^TS(Interface|TypeAlias)/.test(statement.declaration?.type ?? "")) return [];
    const found = declaration.parse(statement.declaration);
    return {
      name: found.id.name,
      comment: commentOn(statement),
      source: found.body ? undefined : sourceOf(found),
      bases: found.extends.map(sourceOf),
      members: (found.body?.body ?? []).map((member) => ({
        name: member.key.name,
        isMethod: member.type === "TSMethodSignature",
        source: sourceOf(member),
        comment: commentOn(member),
      })),
    };
  });
}
