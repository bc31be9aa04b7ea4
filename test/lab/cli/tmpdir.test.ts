import assert from "node:assert/strict";
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { gsmlab } from "../../support/command.ts";
import { folderWith } from "../../support/files.ts";

test("the virtual lab starts whatever TMPDIR is named, and however long that is", async () => {
  const cwd = folderWith();
  const TMPDIR = join(cwd, `job@tmp +:;,=%41&<'"$#?é\n`, "long".repeat(40));
  mkdirSync(TMPDIR, { recursive: true });
  const args = ["run", "--virtual", "--fast", "sms:virtual", "-t", "deliver"];
  const { exitCode, all } = await gsmlab(args, { cwd, env: { TMPDIR } });
  assert.equal(exitCode, 0, all);
});

test("and so does a session, which has a socket of its own", async () => {
  const cwd = folderWith();
  const TMPDIR = join(cwd, "a b:c\\d", "long".repeat(40));
  mkdirSync(TMPDIR, { recursive: true });
  const options = { cwd, env: { TMPDIR }, input: "6 * 7\n" };
  const { exitCode, all } = await gsmlab(["shell", "--virtual"], options);
  assert.deepEqual([exitCode, /^42$/m.test(all)], [0, true], all);
});
