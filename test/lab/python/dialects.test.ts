// Runs the Python suites beside this file, which use every name of both dialects.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { gsmlab } from "../../support/command.ts";
import { folderWith } from "../../support/files.ts";
import { sample } from "../../support/long.ts";

async function run(suite, tests = [], options = {}) {
  const cwd = folderWith();
  const selection = tests.flatMap((name) => ["-t", name]);
  const folders = ["--virtual", "--suites-dir", join(import.meta.dirname, "suites")];
  const { all } = await gsmlab(["run", suite, ...selection, ...folders], { cwd, ...options });
  const read = (path) => readFileSync(join(cwd, "gsmlab-runs/last_run", suite, path), "utf8");
  const result = JSON.parse(read("result.json"));
  return { ...result, all, read, of: (name) => result.tests.find((each) => each.name === name) };
}

describe("Python tests", { concurrency: 4 }, () => {
  for (const name of sample(3, [
    "pygprs/ping",
    "py2024/console_and_call",
    "py2017/nitb_services",
    "pygprs/iperf3_and_call",
    "py2024/mass",
    "py2024/handover",
    "py2024/msc_alone",
    "py2024/smpp",
    "py2017/aoip_call",
  ])) {
    test(`${name} passes`, async () => {
      const [suite, file] = name.split("/");
      const { outcome, all } = await run(suite, [file]);
      assert.equal(outcome, "Passed", all);
    });
  }

  test("keys and emergency calls work, and a printed key is hidden", async () => {
    const { outcome, all, read } = await run("py2024", ["keys"]);
    assert.equal(outcome, "Passed", all);
    assert.match(read("keys_and_emergency.py/test.log"), /the key is (?![\da-f]{32})/);
  });

  test("logs, KPIs, fragments, output and the answer to a prompt reach the report", async () => {
    const { outcome, all, read, of } = await run("py2024", ["reporting"], { input: "yes\n" });
    assert.equal(outcome, "Passed", all);
    assert.deepEqual(of("reporting.py").kpis, { rounds: 3, "rate.up": 1.5 });
    assert.partialDeepStrictEqual(of("reporting.py").steps, [
      { name: "waiting", outcome: "passed" },
    ]);
    assert.match(
      read("reporting.py/test.log"),
      /printed hello.*logged answer=42.*debugged.*erred/s,
    );
    assert.match(read("junit.xml"), /the answer was yes/);
  });

  test("each kind of failure names its cause, with the traceback in JUnit", async () => {
    const { outcome, read, of } = await run("broken");
    const cause = (name) => `${of(name).failure.type}: ${of(name).failure.message}`;
    assert.deepEqual([outcome, of("typescript.ts").outcome], ["Failed", "passed"]);
    assert.match(cause("assertion.py"), /^AssertionError: assert tenv.msisdn\(\) == "none"\n/);
    assert.deepEqual(cause("long_assertion.py").split("\n"), [
      "AssertionError: assert is_within(levels[0], *limits, margin=next(margins)) or not levels",
      "  levels[0] = -97",
      "  limits = (-90, -50)",
      "  margins = " + /<list_iterator.*>/.exec(cause("long_assertion.py")),
      "  next(margins) = 3",
      "  is_within(levels[0], *limits, margin=next(margins)) = False",
      "  levels = [-97]",
    ]);
    assert.equal(cause("explicit.py"), "Marginal: the signal is weak");
    assert.match(
      cause("unknown_method.py"),
      /does not support Environment.enb. It supports: all_resources, bsc/,
    );
    assert.match(
      cause("unknown_module.py"),
      /does not support this import: .*osmo_gsm_tester.core/,
    );
    assert.match(cause("too_many.py"), /^UsageError: .*modem/);
    assert.match(read("junit.xml"), /Traceback.*broken\/assertion.py\S+ line 5, in check/s);
  });
});
