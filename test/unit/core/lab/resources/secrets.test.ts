import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { describeFacts, factsOf } from "../../../../../core/lab/resources/facts.ts";
import { readPool } from "../../../../../core/lab/resources/read-pool.ts";
import {
  formatStripAddress,
  parseStripAddress,
} from "../../../../../core/lab/resources/strip-address.ts";

test("a strip's address reads back as it was written, whatever the login has", () => {
  const address = fc.record({
    scheme: fc.constantFrom("", "http://"),
    user: fc.string({ unit: "grapheme" }),
    password: fc.string({ unit: "grapheme" }),
    host: fc.constantFrom("10.0.0.9", "strip.lab:8080"),
  });
  const readsBack = (given) =>
    assert.deepEqual(parseStripAddress(formatStripAddress(given)), { ...given });
  fc.assert(fc.property(address, readsBack), { seed: 1, numRuns: 1000 });
});

test("a want is described without its password", () => {
  const want = { trx_list: [{ power_supply: { device: "admin:a=sesame@strip" } }] };
  assert.equal(describeFacts(factsOf(want)), "trx_list[0].power_supply.device=admin@strip");
});

test("no mistake in a power_supply quotes its password", () => {
  for (const [supply, problem] of [
    ['"admin:sesame@strip"', /expected a mapping/],
    ["{password_secret: sesame}", /expected a Secret's name and key/],
    ["{type: intellinet, device: admin:sesame,x@strip}", /in quotes if it has a comma/],
    ['{device: "admin:sesame@strip\\n"}', /expected one line/],
  ]) {
    const content = `bts: [{trx_list: [{power_supply: ${supply}}]}]`;
    assert.throws(
      () => readPool({ name: "pool", content }, "local"),
      ({ message }) => problem.test(message) && !message.includes("sesame"),
    );
  }
});
