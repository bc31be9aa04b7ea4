import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { stringify } from "yaml";
import { readDocument } from "../../../../core/documents/document.ts";
import { ConfigError } from "../../../../core/documents/problems.ts";
import { problemsOf, range } from "../../../support/core.ts";

function read(content) {
  const document = readDocument({ name: "f", content });
  document.problems.throwIfAny();
  return document.value;
}

const CLEAN = "# Büro\nmodem:\n- label: one\n  features: [sms]\n";
const utf16 = (text) => Buffer.from(text, "utf16le");
const SAVED_AS = {
  "a BOM": Buffer.from(`\uFEFF${CLEAN}`),
  CRLF: CLEAN.replaceAll("\n", "\r\n"),
  "UTF-16LE": utf16(`\uFEFF${CLEAN}`),
  "UTF-16BE": utf16(`\uFEFF${CLEAN}`).swap16(),
  "Latin-1 in a comment": Buffer.from(CLEAN, "latin1"),
  "upper-case keys": CLEAN.replace("modem", "MODEM").replace("label", "Label"),
  "anchors and a merge": "modem:\n- <<: &base {label: two, features: [sms]}\n  label: one\n",
};

for (const [form, content] of Object.entries(SAVED_AS)) {
  test(`a file with ${form} reads like a clean one`, () => {
    assert.deepEqual(read(content), { modem: [{ label: "one", features: ["sms"] }] });
  });
}

test("an empty file is nothing, an empty value is absent and a bare dash is a placeholder", () => {
  assert.deepEqual([read(""), read("# none\n"), read("---\n")], [undefined, undefined, undefined]);
  assert.deepEqual(read("a:\nb: ~\nc: ''\nd:\n-\n"), { c: "", d: [{}] });
});

test("unquoted values keep their exact text", () => {
  const values = ["001010000000017", "11:22:33:44:55:00", "01", "1e10", "0x10", "yes", "1.50"];
  assert.deepEqual(read(values.map((value) => `- ${value}\n`).join("")), values);
});

test("an alias means the anchor as it stood at that place", () => {
  assert.deepEqual(read("[&a 1, &b [*a], &a 2, *b, *a]"), ["1", ["1"], "2", ["1"], "2"]);
});

const laughs = range(12, (n) => `k${n + 1}: &a${n + 1} [${`*a${n},`.repeat(9)}]`).join("\n");
const REFUSED = [
  ["a duplicate key", "a: 1\nA: 2\n", /^f:2:1: duplicate key "a", first given on line 1/],
  ["a tab", "a:\n\tb: 1\n", /^f:2:1: a tab indents/],
  ["an unknown alias", "a: *b\n", /^f:1:4: no anchor &b/],
  ["a second document", "a: 1\n---\nb: 2\n", /^f:2:1: expected one YAML document/],
  ["an alias bomb", `k: &a0 x\n${laughs}`, /limit of 500000 values/],
  ["an alias to itself", "&a [*a]", /limit of 32 levels/],
  ["deep nesting", "[".repeat(20_000) + "]".repeat(20_000), /limit of 32 levels/],
  [
    "many aliases of a long text",
    `- &a ${"x".repeat(100_000)}\n${"- *a\n".repeat(90)}`,
    /8 MiB of text/,
  ],
  ["a huge file", "#".repeat(5_000_000), /limit of 4 MiB/],
  ["UTF-16 without a BOM", utf16(CLEAN), /is not text in UTF-8, or in UTF-16 with a BOM/],
  ["a binary file", Buffer.from([0x7f, 0x45, 0, 0, 1]), /is not text/],
];

for (const [what, content, message] of REFUSED) {
  test(`${what} is refused with its cause`, () => {
    assert.match(problemsOf(() => read(content))[0], message);
  });
}

test("any tree of text survives writing and reading", () => {
  const { tree } = fc.letrec((tie) => ({
    tree: fc.oneof(
      { maxDepth: 3 },
      fc.string().filter((text) => !/^(|~|null)$/i.test(text)),
      fc.array(tie("tree")),
      fc.dictionary(fc.stringMatching(/^k[a-z_]{0,6}$/), tie("tree"), { noNullPrototype: true }),
    ),
  }));
  const survives = (value) => assert.deepEqual(read(stringify({ value })), { value });
  fc.assert(fc.property(tree, survives), { seed: 4, numRuns: 200 });
});

test("garbage is read or refused, and never crashes the reader", () => {
  const unit = fc.constantFrom(..."-:[]{},&*!|>?#'\"\t\n\n  ab<%".split(""));
  const garbage = fc.oneof(fc.string({ unit, maxLength: 30, size: "max" }), fc.uint8Array());
  const isHandled = (content) => {
    try {
      read(content);
    } catch (error) {
      assert.ok(error instanceof ConfigError, error);
    }
  };
  fc.assert(fc.property(garbage, isHandled), { seed: 5, numRuns: 2000 });
});

for (const [where, content, column] of [
  ["after a colon", "bts:\n- addr:\u00a010.0.0.1\n", 8],
  ["after a dash", "bts:\n-\u00a0addr: 10.0.0.1\n", 2],
  ["in the indentation", "bts:\n \u00a0- addr: 10.0.0.1\n", 2],
]) {
  test(`a no-break space ${where} is named, with its place`, () => {
    const message = new RegExp(`f:2:${column}: a no-break space \\(U\\+00A0\\) stands here`);
    assert.throws(() => read(content), { message });
  });
}

test("a no-break space in a value or a comment is text", () => {
  const content = '#\u00a0x\na: one\u00a0two\nb: "one\n  \u00a0two"\n';
  assert.deepEqual(read(content), { a: "one\u00a0two", b: "one \u00a0two" });
});
