import assert from "node:assert/strict";
import { test } from "node:test";
import { execa } from "execa";
import { packagePath } from "../../../core/package-files.ts";
import { folderWith } from "../../support/files.ts";

const check = (files) =>
  execa(process.execPath, [packagePath("scripts/check-layers.ts"), folderWith(files)], {
    reject: false,
  });
const ONE_WAY = {
  "core/a/one.ts": 'import { x } from "../b/one.ts";',
  "core/b/one.ts": 'import "./two.ts"; await import("../c.ts");',
};

test("folders that import one way pass", async () => {
  assert.equal((await check(ONE_WAY)).exitCode, 0);
});

test("folders that import each other fail, even by types and through other files", async () => {
  const { exitCode, stderr } = await check({
    ...ONE_WAY,
    "core/c.ts": 'import type { X } from "./a/two.ts";',
  });
  assert.equal(exitCode, 1);
  for (const line of [
    "a/one.ts imports core/b",
    "b/one.ts imports core/c.ts",
    "c.ts imports core/a",
  ]) {
    assert.ok(stderr.includes(`core/${line}`), stderr);
  }
});

test("so do folders of the second level, and an import against the table", async () => {
  const nested = {
    "core/a/x/one.ts": 'import "../y/one.ts";',
    "core/a/y/two.ts": 'import "../x/two.ts";',
  };
  assert.match((await check(nested)).stderr, /^In core\/a\/, imports go round/);
  const upwards = { "gsm/one.ts": 'import "../core/two.ts";' };
  assert.equal((await check(upwards)).stderr, "gsm/one.ts must not import core/");
});
