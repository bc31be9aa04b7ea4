import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import fc from "fast-check";
import { renderJunit } from "../../../runner-image/run/report/junit.ts";

/** Python's parser shares nothing with the writer. */
const READ = `import json, sys, xml.etree.ElementTree as tree
def plain(e): return {"tag": e.tag, **e.attrib, "text": e.text, "children": [plain(c) for c in e]}
print(json.dumps(plain(tree.fromstring(sys.stdin.buffer.read()))))`;

/** What Jenkins' junit-10 schema allows in the elements that the report uses. */
const SCHEMA = {
  testsuites: { attributes: "name time tests failures errors", children: "testsuite" },
  testsuite: {
    attributes: "name tests failures errors time skipped timestamp hostname",
    children: "properties testcase",
  },
  properties: { children: "property" },
  property: { attributes: "name value" },
  testcase: { attributes: "name time classname", children: "skipped error failure system-out" },
  failure: { attributes: "type message" },
  error: { attributes: "type message" },
  skipped: { attributes: "type message" },
  "system-out": {},
};

function assertAllowed({ tag, text: _text, children, ...attributes }) {
  for (const name of Object.keys(attributes))
    assert.ok(SCHEMA[tag].attributes?.split(" ").includes(name), name);
  for (const child of children) {
    assert.ok(SCHEMA[tag].children?.split(" ").includes(child.tag), child.tag);
    assertAllowed(child);
  }
}

function suiteFor(result) {
  const whole = { outcome: "Failed", message: "", tests: [], notes: [], programs: [], ...result };
  const input = renderJunit({
    name: "s:virtual",
    startedAt: new Date(0),
    result: whole,
    outputs: new Map(),
  });
  const root = JSON.parse(execFileSync("python3", ["-c", READ], { input, maxBuffer: Infinity }));
  assertAllowed(root);
  return root.children[0];
}

const aTest = (outcome, more) => ({
  name: `${outcome}.ts`,
  outcome,
  durationMs: 1500,
  steps: [],
  kpis: {},
  ...more,
});
const failing = (text) =>
  aTest("failed", { failure: { type: "Error", message: text, detail: text } });

test("the totals count each outcome, and steps and KPIs are properties", () => {
  const steps = [{ name: "attach", outcome: "passed", durationMs: 700 }];
  const errored = aTest("errored", { failure: { type: "LabError", message: "m", detail: "" } });
  const suite = suiteFor({
    tests: [
      aTest("passed", { steps, kpis: { latency_ms: 5 } }),
      failing("x"),
      errored,
      aTest("skipped"),
    ],
  });
  assert.deepEqual(
    [suite.tests, suite.failures, suite.errors, suite.skipped, suite.time],
    ["4", "1", "1", "1", "6.000"],
  );
  assert.deepEqual(
    suite.children[0].children.map(({ name, value }) => `${name} = ${value}`),
    [
      "outcome = Failed",
      "step.passed.ts.attach = passed in 0.700 s",
      "kpi.passed.ts.latency_ms = 5",
    ],
  );
});

test("a run that ends before any test has one case with an error", () => {
  const [, only] = suiteFor({ outcome: "Errored", message: "no such scenario" }).children;
  assert.deepEqual([only.children[0].tag, only.children[0].message], ["error", "no such scenario"]);
});

test("markup in a message stays text, and control characters are spelt out", () => {
  const [, { children }] = suiteFor({
    tests: [failing('<a b="c">&amp; &x; ]]> \x1b[0m \0 \ud800 🙂')],
  }).children;
  const expected = '<a b="c">&amp; &x; ]]> \\u001b[0m \\u0000 \\ud800 🙂';
  assert.deepEqual([children[0].message, children[0].text], [expected, expected]);
});

test("line ends and tabs in a message survive the parser", () => {
  const [, { children }] = suiteFor({ tests: [failing("a\r\n\tb")] }).children;
  assert.deepEqual([children[0].message, children[0].text], ["a\r\n\tb", "a\r\n\tb"]);
});

test("any text leaves the report well-formed", () => {
  const unit = fc.oneof(fc.nat(0x7f), fc.nat(0xffff)).map((code) => String.fromCharCode(code));
  const texts = fc.sample(fc.string({ unit, size: "medium" }), { seed: 1, numRuns: 200 });
  const tests = texts.map((text) => ({ ...failing(text), name: text, kpis: { [text]: text } }));
  assert.equal(suiteFor({ tests, notes: texts }).children.length, texts.length + 1);
});

test("a known fault is a skip with its reason, beside a pass if the test's own steps held", () => {
  const known = (name, type) =>
    aTest("known", { name, failure: { type, message: "why", detail: "" } });
  const tests = [known("own.ts", "KnownFault"), known("later.ts", "KnownFinding")];
  const suite = suiteFor({ outcome: "Passed", tests });
  const cases = suite.children
    .filter(({ tag }) => tag === "testcase")
    .map(({ name, children }) => [name, children.find(({ tag }) => tag === "skipped")?.message]);
  assert.deepEqual(cases, [
    ["own.ts", "why"],
    ["later.ts", undefined],
    ["later.ts: checks afterwards", "why"],
  ]);
  assert.deepEqual(
    [suite.tests, suite.skipped, suite.failures, suite.errors],
    ["3", "2", "0", "0"],
  );
});
