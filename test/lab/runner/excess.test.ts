// Whatever a test prints or throws, each report opens and has its verdict.
import assert from "node:assert/strict";
import { test } from "node:test";
import { execa } from "execa";
import { readResult } from "../../../core/results/read-result.ts";
import { run, suiteOf, testFile, testNamed } from "../../support/virtual-run.ts";

const files = suiteOf(
  {
    "huge.py": String.raw`from osmo_gsm_tester.testenv import *
print("\ud800")
test.set_report_stdout("o" * 2_000_000)
test.set_kpis({"k" * 100_000: "v" * 100_000})
with test.report_fragment("s" * 1_000_000):
    assert False, "\0\x1b[2J\ud800" + "log line\n" * 500_000 + "the end"`,
    "mute.py": "class Mute(Exception):\n  def __str__(self): raise self\nraise Mute()",
    "odd.ts": testFile(
      "throw Object.assign(new Error(), { name: 7, message: { a: 1n }, stack: null });",
    ),
    "trap.ts": testFile(
      "throw Object.defineProperty(new Error(), 'message', { get() { throw 1; } });",
    ),
  },
  {},
);
const { folder, output, read, result } = await run(["s"], { files });

test("the reports are short and printable, and the log has the whole", async () => {
  assert.equal((await readResult(folder)).outcome, "Failed");
  assert.match(
    read("report.html"),
    /<h1>.*Failed[^]*huge.py[^]*more characters are in test.log[^]*the end/,
  );
  for (const text of [output, read("report.html"), read("result.json")]) {
    assert.ok(text.length < 200_000);
    assert.doesNotMatch(text, /[^\t\n -\ud7ff]/);
  }
  const parse =
    "import sys, xml.etree.ElementTree as xml; print(xml.parse(sys.stdin).getroot().get('failures'))";
  assert.equal((await execa("python3", ["-c", parse], { input: read("junit.xml") })).stdout, "4");
  for (const whole of ["log line\n".repeat(500_000), "s".repeat(1_000_000), "o".repeat(2_000_000)])
    assert.ok(read("huge.py/test.log").includes(whole));
});

test("what is thrown is named as well as it can be", () => {
  const cause = (name) =>
    `${testNamed(result, name).failure.type}: ${testNamed(result, name).failure.message}`;
  assert.match(cause("mute.py"), /^Mute: /);
  assert.equal(cause("odd.ts"), "7: { a: 1n }");
  assert.equal(cause("trap.ts"), "Error: The test threw something that cannot be read");
});
