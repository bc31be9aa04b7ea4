import { execFileSync } from "node:child_process";
import { join } from "node:path";
import fc from "fast-check";

const CASES = 200;

/** Seeded random cases, each with the fields of this record of arbitraries. */
export const casesOf = (fields) =>
  fc.sample(fc.noBias(fc.record(fields)), { seed: 45_003, numRuns: CASES });

export const octetsOf = (length) =>
  fc.uint8Array({ minLength: length, maxLength: length }).map((octets) => Buffer.from(octets));

/**
 * Makes one call of libosmocore for each case. `toCall` gives the function's name and arguments.
 * Each answer is its return value, followed by the arguments as the function left them.
 */
export function askLibosmocore(cases, toCall) {
  const toJson = (value) =>
    value instanceof Uint8Array ? Buffer.from(value).toString("hex") : value;
  const input = JSON.stringify(cases.map((each) => toCall(each).map(toJson)));
  const options = { input, maxBuffer: 1 << 28 };
  const output = execFileSync("python3", [join(import.meta.dirname, "call.py")], options);
  const fromJson = (value) => (typeof value === "string" ? Buffer.from(value, "hex") : value);
  return JSON.parse(output).map((answer, index) => [cases[index], answer.map(fromJson)]);
}
