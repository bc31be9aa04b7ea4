import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { encodeText, TextAssembly } from "../../../runner-image/network/smpp/text.ts";

test("a text comes back from its parts in any order, and only when all are there", () => {
  const texts = fc.string({
    unit: fc.constantFrom("a", "Z", " ", "я", "😀"),
    maxLength: 400,
    size: "max",
  });
  fc.assert(
    fc.property(texts, fc.boolean(), (text, backwards) => {
      const { coding, parts } = encodeText(text, 7);
      const assembly = new TextAssembly(String);
      const results = (backwards ? parts.toReversed() : parts).map((part) =>
        assembly.add("1", coding, part, parts.length > 1),
      );
      assert.deepEqual(results, [...Array(parts.length - 1).fill(undefined), text]);
      // A phone may decode each part by itself.
      const strict = new TextDecoder("utf-16be", { fatal: true });
      if (coding === 8 && parts.length > 1)
        for (const part of parts) strict.decode(part.subarray(6));
    }),
    { seed: 3 },
  );
});
