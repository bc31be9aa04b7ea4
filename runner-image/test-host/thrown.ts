import { inspect } from "node:util";

const OWN_FRAME =
  /^ +at .*(node:internal|\/test-host\/|\/api\/test\.|data:text|\(<anonymous>\)|\(index \d+\))/;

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
    return [show(name), show(message) || show(name), [...lines, ...causes].join("\n")];
  } catch {
    return ["Error", "The test threw something that cannot be read", ""];
  }
}

function show(value: unknown): string {
  return typeof value === "string" ? value : inspect(value, { maxStringLength: null });
}
