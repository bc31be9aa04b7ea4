// The inputs of a session as the body of a test that does the same. The prompt allows more than a
// function does: a name declared again or never, a promise without `await`, and `_`.
import type { Declaration } from "acorn";
import { simple } from "acorn-walk";
import { GLOBAL_MODULES } from "./modules.ts";
import { declaredBy, isDeclaration, namesIn } from "./names.ts";
import { type Edit, edited, endsInExpression, type Parsed, parseInput } from "./syntax.ts";

/** What the prompt has carried out, or else a comment. */
export interface Input {
  code: string;
  /** It ended in a promise, which the prompt has awaited. */
  wasAwaited?: boolean;
}

export interface Replay {
  /** Lines for the top of the file. */
  imports: string[];
  /** Indented for a function. */
  body: string;
  /** Of the given names, one gets another value. */
  changesGiven: boolean;
}

const INDENT = "  ";
const TIGHT = /^(Call|Member|New|Chain|Import|Await)Expression$|^Identifier$/;

/** `given` are the names that the test has declared before. */
export function replayOf(inputs: readonly Input[], given: readonly string[]): Replay {
  const parsed = inputs.map(({ code }) => parseInput(code));
  const names = parsed.map((each) => each && namesIn(each.program));
  const all = (kind: "declared" | "assigned" | "read"): string[] =>
    names.flatMap((each) => [...new Set(each?.[kind])]);
  const [declared, assigned] = [[...given, ...all("declared")], all("assigned")];
  const isRepeated = (name: string): boolean =>
    declared.indexOf(name) !== declared.lastIndexOf(name);
  const unknown = all("read").filter((name) => ![...declared, ...assigned].includes(name));
  // Each name is declared once, at the top, and its declarations become assignments.
  const shared = parsed
    .flatMap((each) => each?.program.body.filter(isDeclaration) ?? [])
    .filter((declaration) => declaredBy(declaration).some(isRepeated));
  const variables = [
    ...shared.flatMap(declaredBy),
    ...assigned.filter((name) => !declared.includes(name)),
    ...unknown.filter((name) => name === "_"),
  ].filter((name) => !given.includes(name));

  const isRemembered = (index: number): boolean => {
    const next = parsed.findIndex((each, at) => at > index && each && endsInExpression(each));
    const readers = names.slice(index + 1, next < 0 ? undefined : next + 1);
    return unknown.includes("_") && readers.some((each) => each?.read.includes("_"));
  };
  const statements = inputs.map(({ code, wasAwaited }, index) => {
    const own = parsed[index];
    const prefix = (isRemembered(index) ? "_ = " : "") + (wasAwaited ? "await " : "");
    return own ? rewritten(own, shared, prefix) : INDENT + code;
  });
  const top = variables.length > 0 ? [`${INDENT}let ${[...new Set(variables)].join(", ")};`] : [];
  return {
    imports: [...new Set(unknown)].flatMap(importOf),
    body: [...top, ...statements].map((text) => `${text}\n`).join(""),
    changesGiven: given.some((name) => isRepeated(name) || assigned.includes(name)),
  };
}

function importOf(name: string): string[] {
  if (name === "require")
    return ['const require = (await import("node:module")).createRequire(import.meta.url);'];
  return GLOBAL_MODULES.includes(name) ? [`import ${name} from "node:${name}";`] : [];
}

/** `prefix` is for its last statement, if that is an expression. */
function rewritten(parsed: Parsed, shared: readonly Declaration[], prefix: string): string {
  const { code, program, semicolons } = parsed;
  const edits = shared
    .filter((each) => program.body.includes(each))
    .flatMap((each) => asAssignment(each, code));
  const last = program.body.at(-1);
  if (prefix && last?.type === "ExpressionStatement") {
    const isTight = TIGHT.test(last.expression.type);
    const end = code[last.end - 1] === ";" ? last.end - 1 : last.end;
    edits.push(
      insert(last.start, isTight ? prefix : `${prefix}(`),
      insert(end, isTight ? "" : ")"),
    );
  }
  edits.push(...semicolons.map((at) => insert(at, ";")), ...indentationOf(parsed));
  return INDENT + edited(code, edits);
}

function asAssignment(declaration: Declaration, code: string): Edit[] {
  const { start, end } = declaration;
  if (declaration.type !== "VariableDeclaration")
    return [insert(start, `${declaration.id.name} = `), insert(end, ";")];
  const { declarations, kind } = declaration;
  const keyword = {
    start,
    end: code[start + kind.length] === " " ? start + kind.length + 1 : start + kind.length,
    text: "",
  };
  const rest = declarations.flatMap((each) => {
    if (!each.init) return kind === "var" ? [] : [insert(each.end, " = undefined")];
    return each.id.type === "ObjectPattern" ? [insert(each.start, "("), insert(each.end, ")")] : [];
  });
  return [keyword, ...rest];
}

/** The lines of a text stay as they are. */
function indentationOf({ code, program }: Parsed): Edit[] {
  const texts: { start: number; end: number }[] = [];
  simple(program, {
    TemplateLiteral: ({ quasis }) => texts.push(...quasis),
    Literal: (literal) => texts.push(literal),
  });
  return [...code.matchAll(/\n/g)]
    .filter(({ index }) => !texts.some(({ start, end }) => start <= index && index < end))
    .map(({ index }) => insert(index + 1, INDENT));
}

function insert(at: number, text: string): Edit {
  return { start: at, end: at, text };
}
