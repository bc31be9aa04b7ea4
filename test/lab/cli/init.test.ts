import assert from "node:assert/strict";
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { split } from "shlex";
import { gsmlab } from "../../support/command.ts";
import { folderWith } from "../../support/files.ts";
import { ownEnvironment } from "../../support/virtual-run.ts";

test("init writes a suite that passes with the command that it prints", async () => {
  const cwd = folderWith();
  const { stdout } = await gsmlab(["init", "my suites"], { cwd });
  const words = split(/^Run it with: gsmlab (.*)/m.exec(stdout)[1]);
  const { all } = await gsmlab(words, { cwd, env: ownEnvironment(cwd) });
  assert.match(all, /^Passed +1\/1 +hello:virtual/m);
});

test("in a clone, init restores the types and leaves the user's files alone", async () => {
  const cwd = folderWith({ "suites/mine/suite.conf": "{}" });
  await gsmlab(["init"], { cwd });
  rmSync(join(cwd, "suites/.gsmlab"), { recursive: true });
  writeFileSync(join(cwd, "suites/tsconfig.json"), "mine");
  const { stdout } = await gsmlab(["init"], { cwd });
  assert.match(stdout, /^Kept suites\/tsconfig.json. It needs "extends"/m);
  assert.equal(readFileSync(join(cwd, "suites/tsconfig.json"), "utf8"), "mine");
  assert.ok(existsSync(join(cwd, "suites/.gsmlab/tsconfig.json")));
  assert.ok(!existsSync(join(cwd, "suites/hello")));
});
