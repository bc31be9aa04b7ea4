import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { stringify } from "yaml";
import {
  configMapLibrary,
  contentConfigMap,
  readPoolConfigMap,
} from "../../../../core/cluster/config-maps.ts";
import { readPool } from "../../../../core/lab/resources/read-pool.ts";
import { survey } from "../../../../core/documents/survey.ts";

const valuesIn = (tree) =>
  Object.values(typeof tree === "string" ? [] : tree).reduce(
    (sum, member) => sum + valuesIn(member) + Number(!Array.isArray(tree)),
    1,
  );

function assertCounts(text, values) {
  survey("f", text, values);
  assert.throws(() => survey("f", text, values - 1), /limit of \d+ values/, text);
}

test("counts the values of any tree exactly, in any style and through its aliases", () => {
  const { tree } = fc.letrec((tie) => ({
    tree: fc.oneof(
      { maxDepth: 4 },
      fc.stringMatching(/^(?:[ab #,[*&\n-]|:[ a]){0,8}$/),
      fc.array(tie("tree"), { maxLength: 3 }),
      fc.dictionary(fc.stringMatching(/^[a-z]{1,4}$/), tie("tree"), { maxKeys: 3 }),
      // The same object twice is written as an anchor and an alias.
      tie("tree").map((shared) => [shared, { again: shared }]),
    ),
  }));
  const style = fc.record({
    collectionStyle: fc.constantFrom("any", "flow"),
    indentSeq: fc.boolean(),
    lineWidth: fc.constantFrom(0, 20),
  });
  const property = fc.property(tree, style, (value, options) =>
    assertCounts(stringify({ root: value }, options), valuesIn({ root: value })),
  );
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

test("comments, blank lines, tags and trailing commas are no values", () => {
  assertCounts(
    "---\n# a\n\na: !!map &x # b\n\n  # c\n  &k b: [1, c: 2, ]\n\nd: *x\ne: *k\nf:\n",
    21,
  );
});

test("stray marks count as values, since each makes an error", () => {
  for (const mark of ["]", ",", "&a ", "---\n"])
    assert.throws(() => survey("f", `a: [${mark.repeat(200)}`, 100), /limit of 100 values/, mark);
});

test("nesting is refused where it passes the limit, also through an alias", () => {
  const nested = (depth, inner) => "[".repeat(depth) + inner + "]".repeat(depth);
  survey("f", nested(32, "x"));
  assert.throws(() => survey("f", `# c\n${nested(33, "x")}`), /f:2:34: is nested deeper/);
  survey("f", `- &a ${nested(20, "x")}\n- ${nested(11, "*a")}`);
  assert.throws(() => survey("f", `- &a ${nested(20, "x")}\n- ${nested(12, "*a")}`), /f:2:15/);
});

test("each kind of file in a ConfigMap has the cluster's limit", () => {
  const text = `- &a [${"x,".repeat(1000)}]\n${"- *a\n".repeat(150)}`;
  const mapOf = (type, file) => contentConfigMap(type, "s", new Map([[file, Buffer.from(text)]]));
  const library = configMapLibrary([mapOf("suite", "suite.conf"), mapOf("scenario", "s.conf")]);
  const pool = { metadata: { name: "pool" }, data: { "resources.conf": text } };
  const reads = [
    library.suites.get("s"),
    library.scenarios.get("s"),
    () => readPoolConfigMap(pool),
  ];
  for (const read of reads) assert.throws(read, /limit of 150000 values/);
});

test("reading stops after a thousand problems", () => {
  assert.throws(
    () => readPool({ name: "f", content: `modem: [${"a,".repeat(5000)}]` }, "local"),
    ({ problems }) => problems.length === 1001 && /more than 1000/.test(problems.at(-1).message),
  );
});
