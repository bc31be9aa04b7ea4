import { AssertionError } from "node:assert";
import { fileURLToPath } from "node:url";
import { inspect } from "node:util";
import { cut } from "../../../core/results/fit.ts";

const ONE_LINE = { breakLength: Infinity, compact: true, depth: 4 };
const LONGEST_VALUE = 200;
const OWN_FRAME =
  /^ +at .*(node:internal|\/test-process\/|\/api\/test\.|\/bundled\.js|data:text|\(<anonymous>\)|\(index \d+\))/;
/** In a frame. A URL spells a space or an accent in a way that no editor finds. */
const FILE_URL = /(?<=^ +at .*)file:\/\/\/\S+(?=:\d+:\d+\)?$)/gm;

/** A test can throw anything, even an error whose parts are no texts, or throw when they are read. */
export function describeThrown(thrown: unknown): [type: string, message: string, detail: string] {
  try {
    if (!(thrown instanceof Error)) return ["Error", show(thrown), ""];
    const { name, message, stack = "", cause } = thrown;
    const lines = show(stack)
      .split("\n")
      .filter((line) => !OWN_FRAME.test(line));
    const causes = [cause, ...(thrown instanceof AggregateError ? thrown.errors : [])]
      .filter((each) => each !== undefined)
      .map((each) => `Caused by ${show(each)}`);
    const detail = [...lines, ...causes].join("\n").replace(FILE_URL, (url) => fileURLToPath(url));
    return [show(name), withHeadline(thrown, show(message)) || show(name), detail];
  } catch {
    return ["Error", "The test threw something that cannot be read", ""];
  }
}

/** Reports show a message's first line, on which `assert` only announces the values. */
function withHeadline(error: Error, message: string): string {
  const [first = "", ...rest] = message.trimEnd().split("\n");
  if (!(error instanceof AssertionError) || !first.endsWith(":")) return message;
  const brief = (value: unknown): string => cut(inspect(value, ONE_LINE), LONGEST_VALUE);
  const isDiff = rest[0]?.includes("+ actual");
  const gist = isDiff
    ? `got ${brief(error.actual)}, expected ${brief(error.expected)}`
    : cut(rest.join(" ").replace(/\s+/g, " ").trim(), 2 * LONGEST_VALUE);
  return [`${first} ${gist}`, ...(isDiff ? rest : [])].join("\n");
}

function show(value: unknown): string {
  return typeof value === "string" ? value : inspect(value, { maxStringLength: null });
}
