import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { decodeRecord, encodeRecord } from "../../../../../cli/compare/store/record.ts";

const RUNS = { seed: 1, numRuns: 200 };
const text = fc.string({ unit: "binary", maxLength: 12 });
const plain = (shape) => fc.record(shape, { noNullPrototype: true });
const message = plain({
  where: text,
  name: text,
  place: text,
  fields: fc.array(plain({ id: text, label: text, value: text })),
});
const evidence = plain({
  result: fc.constant({
    ...{ name: "t.ts", outcome: "passed", durationMs: 1 },
    ...{ steps: [], kpis: { a: 1 }, elements: [], phones: [] },
  }),
  programs: fc.array(plain({ name: text, path: text, version: text })),
  logs: fc.array(fc.tuple(text, fc.array(text))),
  messages: fc.array(message),
});

test("a run comes back from the store as it went in, but only in its own place", () => {
  const holds = (given) => {
    const bytes = encodeRecord("a/0", given);
    assert.deepEqual(decodeRecord("a/0", bytes), given);
    assert.equal(decodeRecord("b/0", bytes), undefined);
  };
  fc.assert(fc.property(evidence, holds), RUNS);
});

test("a record that is cut short or has a wrong bit gives the same or nothing", () => {
  const holds = (given, at, bit) => {
    const bytes = encodeRecord("a/0", given);
    assert.equal(decodeRecord("a/0", bytes.subarray(0, at % bytes.length)), undefined);
    bytes[at % bytes.length] ^= 1 << bit;
    assert.deepEqual(decodeRecord("a/0", bytes) ?? given, given);
  };
  fc.assert(fc.property(evidence, fc.nat(), fc.nat(7), holds), RUNS);
});
