import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { readFrames, withoutKeys } from "../../../../gsm/capture/pdml.ts";

const RUNS = { seed: 1, numRuns: 100 };
const ENTITIES = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "'": "&#x27;" };
const escaped = (text) => text.replace(/[&<>"']/g, (each) => ENTITIES[each]);

test("every field of every frame is read, whatever its text", async () => {
  const text = fc.oneof(
    fc.string({ unit: "grapheme" }),
    fc.constantFrom(' hide="yes"', "</packet>", "&amp;"),
  );
  const line = fc.record(
    { depth: fc.nat(5), name: fc.constantFrom("", "gsm_a.tmsi"), text },
    { noNullPrototype: true },
  );
  const holds = async (frames) => {
    const element = ({ depth, name, text }) =>
      `${"<proto>".repeat(depth)}<field name="${name}" showname="${escaped(text)}" show="1"/>${"</proto>".repeat(depth)}`;
    const packets = frames.flatMap((lines) => ["<packet>", ...lines.map(element), "</packet>"]);
    const pdml = ["<pdml>", ...packets, "</pdml>"].join("\n").match(/[^]{1,7}/gu);
    const read = await Array.fromAsync(readFrames(pdml), ({ lines }) => lines);
    assert.deepEqual(read, frames);
  };
  await fc.assert(fc.asyncProperty(fc.array(fc.array(line)), holds), RUNS);
});

test("a value of 128 bits is hidden in each of Wireshark's spellings", () => {
  const holds = (bytes, separator, isUpper) => {
    const key = Buffer.from(bytes).toString("hex").match(/../g).join(separator);
    assert.equal(
      withoutKeys(`Key: ${isUpper ? key.toUpperCase() : key} (1)`),
      "Key: [128 bits] (1)",
    );
  };
  const key = fc.uint8Array({ minLength: 16, maxLength: 16 });
  fc.assert(fc.property(key, fc.constantFrom("", ":"), fc.boolean(), holds), RUNS);
});
