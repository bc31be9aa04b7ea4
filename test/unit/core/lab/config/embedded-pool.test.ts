import assert from "node:assert/strict";
import { test } from "node:test";
import { readDocument } from "../../../../../core/documents/document.ts";
import { embeddedPool } from "../../../../../core/lab/config/embedded-pool.ts";

test("the embedded pool's value is what its text reads as", () => {
  const { value, ...source } = embeddedPool();
  assert.deepEqual(value, readDocument(source).value);
});
