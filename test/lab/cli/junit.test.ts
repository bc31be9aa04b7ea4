// `--junit FILE` gives a CI server one report, which is green only if the command has passed.
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { gsmlab } from "../../support/command.ts";
import { folderWith } from "../../support/files.ts";
import { readJunit } from "../../support/junit.ts";
import { ownEnvironment, testFile, untilHolding } from "../../support/virtual-run.ts";

const FILES = {
  "good/suite.conf": "{}",
  "good/t.ts": testFile(""),
  "bad/suite.conf": "{}",
  "bad/t.ts": testFile('throw new Error("</testsuites> & more");'),
  "slow/suite.conf": "{}",
  "slow/t.ts": testFile('await step("holding", () => new Promise((end) => setTimeout(end, 1e6)));'),
  "ci/junit.xml": '<testsuites tests="1"><testcase classname="last" name="night"/></testsuites>',
};

function start(...args: string[]) {
  const cwd = folderWith(FILES);
  const run = (...words: string[]) =>
    gsmlab(["run", "--junit", "ci/junit.xml", ...words], { cwd, env: ownEnvironment(cwd) });
  return { cwd, run, command: run(...args), report: () => readJunit(join(cwd, "ci/junit.xml")) };
}

describe("run --junit", { concurrency: 2 }, () => {
  test("has every suite, also with --failed", async () => {
    const { command, run, report } = start("./good", "./bad");
    assert.equal((await command).exitCode, 1);
    const failure = "bad t.ts failure: </testsuites> & more";
    const cases = ["good t.ts passed", failure];
    assert.partialDeepStrictEqual(report(), { tests: "2", failures: "1", errors: "0", cases });
    await run("--failed");
    assert.deepEqual(report().cases, [failure]);
  });

  test("tells why nothing could run, in place of the last report", async () => {
    const { command, report } = start("nope");
    assert.equal((await command).exitCode, 2);
    assert.match(report().cases.join("\n"), /^gsmlab run run error: .*nope.*$/);
  });

  for (const [signal, message] of [
    ["SIGTERM", /^good t.ts passed\nslow t.ts error: .*\n.* error: The command was interrupted$/],
    ["SIGKILL", /^gsmlab run run error: The command was ended before its verdict$/],
  ] as const) {
    test(`is not green after ${signal}`, async () => {
      const { cwd, command, report } = start("./good", "./slow", "./bad");
      await untilHolding(join(cwd, "gsmlab-runs/last_run/slow"));
      process.kill(command.pid, signal);
      await command;
      assert.match(report().cases.join("\n"), message);
    });
  }

  test("refuses a path that cannot be written before anything runs", async () => {
    const { cwd, command } = start("./good", "--junit", "ci");
    const { exitCode, stderr } = await command;
    assert.equal(exitCode, 2);
    assert.match(stderr, /^gsmlab: --junit ci: expected a file that can be written/);
    assert.equal(existsSync(join(cwd, "gsmlab-runs")), false);
  });
});
