// What is typed at the prompt, read as Node's own prompt reads it.
import { type Options, parse, type Program } from "acorn";
import { simple } from "acorn-walk";
import { IMPORTER } from "./messages.ts";

const OPTIONS: Options = { ecmaVersion: "latest", allowAwaitOutsideFunction: true };

export interface Parsed {
  /** As typed, but an object literal is in parentheses. */
  code: string;
  program: Program;
  /** Where a statement has ended without one. */
  semicolons: number[];
}

export interface Edit {
  start: number;
  end: number;
  text: string;
}

/** Undefined if it has a mistake, which the engine then words. */
export function parseInput(code: string): Parsed | undefined {
  // Braces alone are an object, and no block.
  const [only, more] = /^\s*\{/.test(code) ? (tryToParse(`(${code}\n)`)?.program.body ?? []) : [];
  if (only?.type !== "ExpressionStatement" || more) return tryToParse(code);
  const end = only.expression.end - "(".length;
  return tryToParse(`(${code.slice(0, end)})${code.slice(end)}`) ?? tryToParse(code);
}

/** Whether more lines could make it whole. */
export function isUnfinished(code: string): boolean {
  if (parseInput(code)) return false;
  return (
    endsEarly(code) || (/^\s*\{/.test(code) && endsEarly(`(${code}`) && !parseInput(`(${code}\n)`))
  );
}

export function endsInExpression({ program }: Parsed): boolean {
  return program.body.at(-1)?.type === "ExpressionStatement";
}

export function toEvaluate({ code, program }: Parsed): string {
  const edits: Edit[] = [];
  simple(program, {
    ImportExpression: ({ start }) =>
      edits.push({ start, end: start + "import".length, text: IMPORTER }),
  });
  return edited(code, edits);
}

/** Edits at one place keep their order. */
export function edited(code: string, edits: readonly Edit[]): string {
  let [result, done] = ["", 0];
  for (const { start, end, text } of edits.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
    result += code.slice(done, start) + text;
    done = end;
  }
  return result + code.slice(done);
}

function tryToParse(code: string): Parsed | undefined {
  const semicolons: number[] = [];
  try {
    const program = parse(code, { ...OPTIONS, onInsertedSemicolon: (at) => semicolons.push(at) });
    return { code, program, semicolons };
  } catch {
    return undefined;
  }
}

function endsEarly(code: string): boolean {
  try {
    parse(code, OPTIONS);
    return false;
  } catch (error) {
    if (!(error instanceof SyntaxError && "pos" in error)) return false;
    const { message, pos } = error;
    if (message.startsWith("Unterminated string")) return code.endsWith("\\");
    if (message.startsWith("Missing catch")) return tryToParse(`${code}\nfinally {}`) !== undefined;
    return /^Unterminated (template|comment)/.test(message) || pos === code.length;
  }
}
