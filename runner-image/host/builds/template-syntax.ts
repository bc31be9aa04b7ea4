// What a template includes and which variables it reads, by nunjucks' own parser.
import nunjucks from "nunjucks";
import { z } from "zod";

/** The types of nunjucks leave its parser out. */
const { parser } = z
  .object({ parser: z.object({ parse: z.function({ input: [z.string()] }) }) })
  .parse(nunjucks);

interface SyntaxNode {
  typename: string;
  lineno: number;
  fields: string[];
  [field: string]: unknown;
}

export interface Syntax {
  /** Undefined stands for a name that is computed. */
  includes: (string | undefined)[];
  reads: { name: string; line: number }[];
  /** By `set`, `for`, `macro` or `import`. */
  defines: string[];
}

/** By the type of a node, its fields whose names are no variables that it reads. */
const DEFINING: Record<string, string[]> = {
  Set: ["targets"],
  For: ["name"],
  Macro: ["name", "args"],
  Caller: ["args"],
  Import: ["target"],
  FromImport: ["names"],
};
const NAMING: Record<string, string[]> = {
  Filter: ["name"],
  Is: ["right"],
  Pair: ["key"],
  Block: ["name"],
};

/** Throws at a mistake of syntax. */
export function readSyntax(source: string): Syntax {
  const syntax: Syntax = { includes: [], reads: [], defines: [] };
  const visit = (node: unknown, isDefining: boolean): void => {
    if (Array.isArray(node)) return node.forEach((each) => visit(each, isDefining));
    if (!isNode(node)) return;
    const { typename, template, value } = node;
    if (typename === "Symbol" && isDefining) syntax.defines.push(String(value));
    else if (typename === "Symbol")
      syntax.reads.push({ name: String(value), line: node.lineno + 1 });
    if (isNode(template))
      syntax.includes.push(template.typename === "Literal" ? String(template.value) : undefined);
    // The body of a `set` block is missing from its fields.
    for (const field of new Set([...node.fields, "body"])) {
      if (isDefining || !NAMING[typename]?.includes(field))
        visit(node[field], isDefining || DEFINING[typename]?.includes(field) === true);
    }
  };
  visit(parser.parse(source), false);
  return syntax;
}

function isNode(value: unknown): value is SyntaxNode {
  return typeof value === "object" && value !== null && "typename" in value;
}
