import assert from "node:assert/strict";
import { test } from "node:test";
import { gsmlab } from "../../../support/command.ts";
import { folderWith } from "../../../support/files.ts";

const latin1 = (text) => Buffer.from(text, "latin1");
const TEXTS = {
  "paths.conf": "state_dir: state",
  "resources.conf": "ip_address: [{addr: 127.0.1.1}]",
  "defaults.conf": "",
  "default-suites.conf": "- s",
  "suites/s/suite.conf": "{}",
  "scenarios/unused.conf": "",
  "templates/osmo-hlr.cfg.njk": "{# Büro #}",
};
const labWith = (ends) =>
  folderWith(
    Object.fromEntries(
      Object.entries(TEXTS).map(([name, text]) => [name, latin1(`${text}\n${ends(name)}\n`)]),
    ),
  );

test("a byte that is not UTF-8 does no harm in a comment of any file", async () => {
  const conf = labWith(() => "# Büro");
  for (const args of [
    ["validate", "-c", conf],
    ["import", conf],
  ]) {
    const { all, exitCode } = await gsmlab(args);
    assert.equal(exitCode, 0, all);
  }
});

for (const [file, line] of [
  ["resources.conf", "modem: [{path: /a, label: Büro}]"],
  ["defaults.conf", "Büro: 1"],
  ["templates/osmo-hlr.cfg.njk", "line vty Büro"],
])
  test(`such a byte elsewhere in ${file} is refused with its line`, async () => {
    const conf = labWith((name) => (name === file ? line : ""));
    const { all, exitCode } = await gsmlab(["validate", "-c", conf]);
    assert.notEqual(exitCode, 0);
    assert.match(all, new RegExp(`${file}:2.* is not UTF-8 here`));
  });

test("a TypeScript test may have one in a comment, and not in a text", async () => {
  const head = 'import { test } from "gsmlab"; // Büro\nexport default test(() => ';
  const files = { "s/a.ts": latin1(`${head}{});`), "s/b.ts": latin1(`${head}void "Büro");`) };
  const cwd = folderWith({ "s/suite.conf": "{}", ...files });
  const { all } = await gsmlab(["run", "./s"], { cwd });
  assert.match(all, /s\/b.ts:2: is not UTF-8 here/);
  assert.match(all, /a.ts passed/);
});
