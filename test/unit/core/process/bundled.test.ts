import assert from "node:assert/strict";
import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { execa } from "execa";
import { packagePath } from "../../../../core/package-files.ts";
import { folderWith } from "../../../support/files.ts";

const saying = (word) => `(async function () { console.log("${word}"); })`;
const MAIN = `import { runBundle } from "${packagePath("core/process/bundled.ts")}";
await runBundle(import.meta.url);`;

test("a bundle's compiled code is used again, but not once it is stale or damaged", async () => {
  const files = { "package.json": '{ "type": "module" }', "main.js": MAIN };
  const cwd = folderWith({ ...files, "main.bundle": saying("older") });
  const env = { XDG_CACHE_HOME: cwd, NODE_COMPILE_CACHE: undefined };
  const said = async () => (await execa(process.execPath, ["main.js"], { cwd, env })).stdout;
  assert.equal(await said(), "older");
  const folder = join(cwd, "gsmlab/compiled");
  const cache = join(folder, readdirSync(folder)[0]);
  const { mtimeMs } = statSync(cache);
  assert.deepEqual([await said(), statSync(cache).mtimeMs], ["older", mtimeMs]);

  writeFileSync(join(cwd, "main.bundle"), saying("newer"));
  assert.equal(await said(), "newer");
  writeFileSync(cache, readFileSync(cache, "latin1").replace("newer", "wrong"), "latin1");
  assert.equal(await said(), "newer");
});
