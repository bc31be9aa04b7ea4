import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { edited } from "../../../runner-image/network/daemons/bssmap-edits.ts";

const lv = (octets) => [octets.length, ...octets];
const paging = (elements) => [
  0,
  ...lv([0x52, ...elements.flatMap(([identifier, value]) => [identifier, ...lv(value)])]),
];
/** As data, and in the optional part of a connection request (Q.713 §4.7, §4.2). */
const CARRIERS = [
  (bssap) => Buffer.from([6, 1, 2, 3, 0, 1, ...lv(bssap)]),
  (bssap) => Buffer.from([1, 1, 2, 3, 2, 2, 4, 2, 0x42, 0xfe, 0x0f, ...lv(bssap), 0]),
];
const element = fc.tuple(
  fc.constantFrom(0x08, 0x09, 0x1a, 0x7d),
  fc.array(fc.nat(255), { maxLength: 20 }),
);

test("an edit gives the message that would have been sent with that element", () => {
  const elements = fc.uniqueArray(element, { selector: ([identifier]) => identifier });
  fc.assert(
    fc.property(
      fc.constantFrom(...CARRIERS),
      elements,
      element,
      fc.boolean(),
      (carry, before, [identifier, value], ifAbsent) => {
        const after = new Map(before);
        if (!ifAbsent || !after.has(identifier)) after.set(identifier, value);
        const result = edited(carry(paging(before)), "Paging", { identifier, value, ifAbsent });
        assert.deepEqual(result, carry(paging([...after])));
      },
    ),
    { seed: 1 },
  );
});

test("it leaves other messages alone, and refuses to outgrow SCCP", () => {
  const sccp = CARRIERS[0](paging([]));
  assert.equal(edited(sccp, "Reset", { identifier: 4, value: [1] }), sccp);
  assert.throws(
    () => edited(sccp, "Paging", { identifier: 4, value: Array(251).fill(0) }),
    /longer than 255 octets/,
  );
});
