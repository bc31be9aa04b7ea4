// A promise is truthy, and equal to nothing. So `assert.ok(modem.isRegistered())` would always
// hold. A suite's imports of node:assert get these in its place, which refuse a promise.
import nodeAssert from "node:assert";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { format } from "node:util";
import { NotAwaited } from "./answer.ts";

/** By name, how many of its first arguments a check judges. The others would fail by themselves. */
const JUDGED: Record<string, number> = {
  ok: 1,
  notEqual: 2,
  notStrictEqual: 2,
  notDeepEqual: 2,
  notDeepStrictEqual: 2,
};

type Assert = typeof nodeAssert | typeof nodeAssert.strict;

export const strict: Assert = guarded(nodeAssert.strict);
export const loose: Assert = guarded(nodeAssert);

/** Node's own only prints. */
export function enforceConsoleAssert(fail: (error: Error) => unknown): void {
  console.assert = (holds: unknown, ...words: unknown[]) => {
    if (isPromise(holds))
      fail(new NotAwaited("console.assert was given a promise. Is an await missing?"));
    if (!holds)
      fail(new nodeAssert.AssertionError({ message: format("console.assert:", ...words) }));
  };
}

function guarded(assert: Assert): Assert {
  const check = (name: string, original: unknown) =>
    function checked(...args: unknown[]): unknown {
      if (args.slice(0, JUDGED[name]).flat().some(isPromise)) {
        const error = new NotAwaited(`assert.${name} was given a promise. Is an await missing?`);
        Error.captureStackTrace(error, checked);
        throw error;
      }
      // Node would quote the call below, in place of the test's.
      if (name === "ok" && args.length === 1 && !args[0]) throw falsy(args[0], checked);
      return typeof original === "function" ? Reflect.apply(original, assert, args) : undefined;
    };
  const checks = Object.keys(JUDGED).map((name) => [name, check(name, Reflect.get(assert, name))]);
  const copy = Object.assign(check("ok", assert.ok), assert, Object.fromEntries(checks));
  return Object.defineProperty(copy, "strict", { get: () => strict });
}

function isPromise(value: unknown): boolean {
  return value instanceof Promise;
}

function falsy(actual: unknown, check: (...args: unknown[]) => unknown): Error {
  const site: { stack?: string } = {};
  Error.captureStackTrace(site, check);
  const [, url, line] = /(file:\S+):(\d+):\d+\)?$/.exec(site.stack?.split("\n")[1] ?? "") ?? [];
  const source = url && readFileSync(fileURLToPath(url), "utf8").split("\n")[Number(line) - 1];
  const message = `The expression evaluated to a falsy value: ${source?.trim() ?? String(actual)}`;
  const details = { message, actual, expected: true, operator: "==", stackStartFn: check };
  return new nodeAssert.AssertionError(details);
}
