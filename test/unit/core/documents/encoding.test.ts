import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { misreadFiles } from "../../../../core/cluster/config-maps.ts";
import { decodeBytes, findStrayByte } from "../../../../core/documents/encoding.ts";
import { gsmlab } from "../../../support/command.ts";
import { folderWith } from "../../../support/files.ts";

const latin1 = (text) => Buffer.from(text, "latin1");

test("one stray byte is found, and costs no other character", () => {
  const line = fc
    .string({ unit: "binary" })
    .map((text) => `# ${text.replace(/[\r\n\ufeff]/g, "")}\n`);
  fc.assert(
    fc.property(fc.array(line), line, fc.integer({ min: 0xa0, max: 0xff }), (lines, last, byte) => {
      const [before, stray] = [`${lines.join("")}# `, String.fromCharCode(byte)];
      const bytes = Buffer.concat([Buffer.from(before), latin1(stray), Buffer.from(last)]);
      assert.equal(decodeBytes(bytes), before + stray + last);
      assert.deepEqual(findStrayByte(bytes), { byte, line: lines.length + 1, otherLines: 0 });
      assert.equal(findStrayByte(Buffer.from(before + stray + last)), undefined);
    }),
    { seed: 1 },
  );
});

test("validate and import load each kind of file, and name its line and the cause", async () => {
  const texts = {
    "paths.conf": "state_dir: state",
    "resources.conf": "ip_address: [{addr: 127.0.1.1}]",
    "defaults.conf": "",
    "default-suites.conf": "- s",
    "suites/s/suite.conf": "{}",
    "scenarios/unused.conf": "",
    "templates/osmo-hlr.cfg.njk": "",
  };
  const conf = folderWith(
    Object.fromEntries(
      Object.entries(texts).map(([name, text]) => [name, latin1(`${text}\n# Büro\n`)]),
    ),
  );
  for (const args of [
    ["validate", "-c", conf],
    ["import", conf],
  ]) {
    const { all, exitCode } = await gsmlab(args);
    assert.equal(exitCode, 0, all);
    for (const name of Object.keys(texts))
      assert.match(all, new RegExp(`${name}:2: .*is not UTF-8: the byte 0xFC is read as Latin-1`));
  }
});

test("so does the operator for a ConfigMap, whose other binary files are none of its business", () => {
  const content = latin1("\n# Büro\n# Küche").toString("base64");
  const map = { metadata: { name: "m" }, binaryData: { "a.conf": content, "a.png": content } };
  assert.deepEqual(
    misreadFiles(map).map(({ file, line, message }) => `${file}:${line} ${message.split(":")[0]}`),
    ["m/a.conf:2 is not UTF-8, here and on 1 more line"],
  );
});

test("a TypeScript test keeps its accents too, and its run has the warning as a note", async () => {
  const body = 'import { test } from "gsmlab";\nexport default test(() => "ü" === "\\u00fc");';
  const cwd = folderWith({ "s/suite.conf": "{}", "s/t.ts": latin1(body) });
  const { all, exitCode } = await gsmlab(["run", "./s"], { cwd });
  assert.equal(exitCode, 0, all);
  assert.match(all, /note: \S*s\/t.ts:2: is not UTF-8/);
});
