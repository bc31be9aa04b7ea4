import assert from "node:assert/strict";
import { test } from "node:test";
import { folderWith } from "../../support/files.ts";
import { startRun } from "../../support/virtual-run.ts";

/** A suite that holds an address, leaves a mark, and waits for the marks of others. */
function suite(marks, name, { address, awaits = [], fails = false }) {
  const source = `import os, time
open("${marks}/${name}", "w")
deadline = time.time() + 60
while not all(os.path.exists("${marks}/" + other) for other in ${JSON.stringify(awaits)}):
    assert time.time() < deadline, "they did not run side by side"
    time.sleep(0.02)
assert ${fails ? "False" : "True"}, "as planned"`;
  return {
    [`suites/${name}/suite.conf`]: JSON.stringify({
      resources: { ip_address: [{ addr: address }] },
    }),
    [`suites/${name}/t.py`]: source,
  };
}

test("a suite that waits for its device lets a later one pass, and each line names its suite", async () => {
  const marks = folderWith();
  const files = {
    "lab/paths.conf": "state_dir: state",
    "lab/resources.conf": "ip_address: [{addr: 127.0.1.1}, {addr: 127.0.1.2}]",
    ...suite(marks, "first", { address: "127.0.1.1", awaits: ["third"] }),
    ...suite(marks, "second", { address: "127.0.1.1", awaits: ["third"], fails: true }),
    ...suite(marks, "third", { address: "127.0.1.2" }),
  };
  const { all, exitCode } = await startRun(["first", "second", "third", "-j", "2", "-c", "lab"], {
    files,
  }).command;
  assert.equal(exitCode, 1, all);
  assert.match(all, /^(first |second) {2}.*held by/m);
  assert.match(all, /^second {2}✗ t\.py failed .*\nsecond {4}as planned\n/m);
  assert.match(all, /^Passed +1\/1 +first\nFailed +0\/1 +second\n.*\nPassed +1\/1 +third\n/m);
});

test("suites of the embedded lab run side by side, even on the same address", async () => {
  const marks = folderWith();
  const files = {
    ...suite(marks, "a", { address: "127.0.1.1", awaits: ["b"] }),
    ...suite(marks, "b", { address: "127.0.1.1", awaits: ["a"] }),
  };
  const { all, exitCode } = await startRun(["a", "b", "-j", "2"], { files }).command;
  assert.equal(exitCode, 0, all);
});

test("-j takes only a whole number from 1", async () => {
  const { all, exitCode } = await startRun(["sms", "-j", "0"]).command;
  assert.deepEqual([exitCode, /whole number from 1/.test(all)], [2, true]);
});
