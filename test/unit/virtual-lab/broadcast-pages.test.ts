import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { BroadcastPages } from "../../../virtual-lab/air/broadcast-pages.ts";

const blocksOf = (page) =>
  [0, 1, 2, 3].map((index) =>
    Buffer.of(0x20 | index, ...page.subarray(22 * index, 22 * index + 22)),
  );

test("a page comes whole after any other blocks, and not at all if a block is lost", () => {
  const bytes = (length) =>
    fc.uint8Array({ minLength: length, maxLength: length }).map((each) => Buffer.from(each));
  const property = fc.property(fc.array(bytes(23)), bytes(88), fc.nat(3), (noise, page, lost) => {
    const pages = new BroadcastPages();
    const read = (blocks) => blocks.flatMap((block) => pages.add(block) ?? []);
    read(noise);
    assert.deepEqual(read(blocksOf(page)), [page]);
    assert.deepEqual(read(blocksOf(page).toSpliced(lost, 1)), []);
  });
  fc.assert(property, { seed: 1 });
});
