// What somebody who writes a daemon needs: their tree, their tools, and a crash's place.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { execa } from "execa";
import { packagePath } from "../../../core/package-files.ts";
import { gsmlab } from "../../support/command.ts";
import { eventually } from "../../support/eventually.ts";
import { folderWith } from "../../support/files.ts";
import { longTest } from "../../support/long.ts";
import { ownEnvironment, suiteOf, testFile } from "../../support/virtual-run.ts";

/** It does what the variable FAULT says, and then becomes the installed osmo-hlr. */
const MAIN = `#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
int store(int *place);
static void report(int number) { signal(number, SIG_DFL); raise(number); }
static int dive(int depth) { volatile char room[999]; return dive(depth + 1) + room[0]; }
int main(int count, char **words) {
  char *fault = count > 2 ? getenv("FAULT") ?: BUILT_IN : "";
  signal(SIGABRT, report);
  if (!strcmp(fault, "null")) store(0);
  if (!strcmp(fault, "abort")) abort();
  if (!strcmp(fault, "stack")) dive(0);
  if (!strcmp(fault, "heap")) store(malloc(1));
  if (!strcmp(fault, "exit")) return 1;
  return execv("/usr/bin/osmo-hlr", words);
}`;

/** Laid out as libtool leaves it. */
function developer(fault = "") {
  const cwd = folderWith({
    ...suiteOf(
      { "hlr.ts": testFile("await (await lab.hlr()).start();"), "other.ts": testFile("") },
      { resources: { ip_address: [{}] } },
    ),
    "tree/configure.ac": "",
    "tree/lib/store.c": "int store(int *place) {\n  return *place = 1;\n}",
    "tree/lib/.libs/.keep": "",
    "tree/src/main.c": MAIN,
    "tree/src/osmo-hlr": "#!/bin/sh\nexit 9",
    "tree/src/.libs/.keep": "",
  });
  const cc = (line) => execFileSync("sh", ["-c", `cc -g -w ${line}`], { cwd: join(cwd, "tree") });
  const make = (builtIn, flags = "") =>
    cc(`${flags} -DBUILT_IN='"${builtIn}"' src/main.c -Llib/.libs -lstore -o src/.libs/osmo-hlr`);
  cc("-shared -fPIC lib/store.c -o lib/.libs/libstore.so");
  make(fault);
  const place = { cwd, env: { ...ownEnvironment(cwd), TMPDIR: folderWith() } };
  const run = (...args) => gsmlab(["run", ...args, "--fast"], place);
  return { ...place, make, run, test: (...args) => run("suites/s/hlr.ts", "./tree", ...args) };
}

describe("a developer", { concurrency: 2 }, () => {
  test("gets a crash's backtrace with lines, and its core where it is asked for", async () => {
    const { cwd, test: runTest } = developer("null");
    const { exitCode, all } = await runTest("--cores", "cores");
    assert.equal(exitCode, 1, all);
    assert.match(
      all,
      /backtrace begins:\n *#0 store at \S+lib\/store.c:2\n *#1 main at \S+main.c:11\n/,
    );
    const files = readdirSync(join(cwd, "gsmlab-runs"), { recursive: true });
    assert.deepEqual(
      files.filter((file) => /core$/.test(file)),
      [],
    );
    // Elsewhere the machine hands cores to a service, and the message says so.
    if (!/^[^|/]*$/.test(readFileSync("/proc/sys/kernel/core_pattern", "utf8")))
      return assert.match(all, /core_pattern is /);
    const [, core] = /Its core, which holds the keys, is (\S+)/.exec(all);
    assert.equal(statSync(core).mode & 0o777, 0o600);
    const { stdout } = await execa("gdb", ["-batch", join(cwd, "tree/src/.libs/osmo-hlr"), core]);
    assert.match(stdout, /terminated with signal SIGSEGV/);
  });

  for (const [fault, top] of Object.entries({
    abort: /#0 \w*abort .*\n *#1 main at \S+main.c:12/,
    stack: /#0 dive at \S+main.c:7/,
  })) {
    test(`gets the backtrace of "${fault}", chosen with --env`, async () => {
      assert.match((await developer().test("--env", `hlr:FAULT=${fault}`)).all, top);
    });
  }

  longTest("repeats only what failed, on the tree as it is by then", async () => {
    const { run, make } = developer("exit");
    assert.match((await run("suites/s", "tree")).all, /^Failed +1\/2/m);
    assert.match((await run("--failed")).all, /^Failed +0\/1/m);
    make("");
    assert.match((await run("--failed")).all, /^Passed +1\/1/m);
    const { exitCode, all } = await run("--failed");
    assert.deepEqual([exitCode, /nothing failed/.test(all)], [2, true]);
  });

  longTest("has a test fail on an error that only valgrind sees", async () => {
    const { test: runTest } = developer("heap");
    const { exitCode, all } = await runTest("--wrap", "hlr:valgrind -q");
    assert.equal(exitCode, 1, all);
    assert.match(
      all,
      /has a valgrind report: ==\d+== Invalid write of size 4\n.* store \(store.c:2\)/,
    );
    assert.equal((await runTest("--wrap", "hlr:valgrind -q", "--env", "all:FAULT=no")).exitCode, 0);
  });

  test("stops at a breakpoint, while the fast clock stands", async (t) => {
    const { test: runTest, ...place } = developer("heap");
    const running = runTest("--wrap", "hlr:gdbserver :2345");
    t.after(() => running.kill("SIGKILL"));
    const log = join(place.cwd, "gsmlab-runs/last_run/s/hlr.ts/osmo-hlr_127.0.1.1/osmo-hlr.log");
    await eventually("gdbserver", () => existsSync(log) && /Listening/.test(readFileSync(log)));
    const remote = `target remote | ${process.execPath} ${packagePath("cli/main.ts")} attach --port 2345`;
    const lines = [
      "set sysroot /",
      "set remotetimeout 60",
      remote,
      "set breakpoint pending on",
      "break store",
      "continue",
      "detach",
    ];
    const { all } = await execa("gdb", ["-batch", ...lines.flatMap((line) => ["-ex", line])], {
      cwd: place.cwd,
      env: place.env,
      all: true,
    });
    assert.match(all, /Breakpoint 1, store \(place=0x\w+\) at lib\/store.c:2/);
    const ended = await running;
    assert.equal(ended.exitCode, 0, ended.all);
  });

  test("gets coverage counts from the test alone", async () => {
    const { cwd, make, test: runTest } = developer();
    make("exit", "--coverage");
    await runTest();
    const { stdout } = await execa("sh", ["-c", "gcov -t src/.libs/*.gcda"], {
      cwd: join(cwd, "tree"),
    });
    assert.match(stdout, /^ +1: +8:int main/m);
  });

  test("is told of a mistake in --wrap or --env before anything starts", async () => {
    const mistakes = [
      ["--wrap", "valgrind", /expected the daemon first, as in --wrap msc:valgrind/],
      ["--wrap", "mcs:valgrind", /no daemon "mcs"\. Known: .*msc/],
      ["--wrap", "msc:valgrnd -q", /no program valgrnd/],
      ["--env", "A=b:c", /expected the daemon first/],
      ["--wrap=msc:env", "--wrap=all:env", /--wrap msc: a later --wrap takes its place/],
    ];
    for (const [flag, value, says] of mistakes)
      assert.match((await gsmlab(["run", "sms", flag, value], { cwd: folderWith() })).all, says);
  });
});
