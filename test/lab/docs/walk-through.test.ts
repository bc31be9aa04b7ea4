import assert from "node:assert/strict";
import { test } from "node:test";
import { followWalkThrough } from "../../support/walk-through.ts";

test("the walk-through's local commands print what it shows", async () => {
  assert.equal(await followWalkThrough((heading) => !heading.includes("every night")), 6);
});
