import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { execa } from "execa";
import { packagePath } from "../../../core/package-files.ts";
import { folderWith } from "../../support/files.ts";
import {
  descendantNamed,
  startRun,
  suiteOf,
  testFile,
  untilHolding,
} from "../../support/virtual-run.ts";

const files = suiteOf(
  {
    "a.py": "print(1)",
    "t.ts": testFile(
      `await step("holding", () => new Promise(() => setInterval(() => {}, 1000)));`,
    ),
  },
  {},
);

/** Runs a command on a terminal, closes that when its own input ends, and prints the status. */
const ON_A_TERMINAL = `
import os, pty, signal, sys, time
pid, terminal = pty.fork()
if pid == 0: os.execv(sys.argv[1], sys.argv[1:])
sys.stdin.read()
os.close(terminal)
time.sleep(0.01)
os.kill(pid, signal.SIGHUP)  # as the terminal's shell does
print(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))`;

function assertCancelled(folder, temporary) {
  const { outcome, tests } = JSON.parse(readFileSync(join(folder, "result.json"), "utf8"));
  assert.deepEqual([outcome, tests[0].outcome], ["Cancelled", "passed"]);
  assert.match(readFileSync(join(folder, "report.html"), "utf8"), /Cancelled/);
  assert.deepEqual(readdirSync(temporary), []);
}

describe("gsmlab run leaves its reports and no temporary folder", { concurrency: true }, () => {
  test("after a second signal, without waiting for a runner that hangs", async () => {
    const TMPDIR = folderWith();
    const { command, folder } = startRun(["s"], { files, env: { TMPDIR } });
    await untilHolding(folder());
    process.kill(descendantNamed(command.pid, /^[^\0]*node\0.*runner-main/), "SIGSTOP");
    // Two of one kind may arrive as one.
    for (const signal of ["SIGINT", "SIGTERM"]) command.kill(signal);
    assert.equal((await command).exitCode, 130);
    assertCancelled(folder(), TMPDIR);
  });

  test("when its terminal closes", async () => {
    const [cwd, TMPDIR] = [folderWith(files), folderWith()];
    const run = [process.execPath, packagePath("cli/main.ts"), "run", "--virtual", "suites/s"];
    const terminal = execa("python3", ["-c", ON_A_TERMINAL, ...run], { cwd, env: { TMPDIR } });
    const folder = join(cwd, "gsmlab-runs/last_run/s");
    await untilHolding(folder);
    terminal.stdin.end();
    assert.equal((await terminal).stdout, "130");
    assertCancelled(folder, TMPDIR);
  });
});
