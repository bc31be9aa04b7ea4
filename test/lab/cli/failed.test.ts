// `gsmlab run --failed`.
import assert from "node:assert/strict";
import { existsSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { gsmlab } from "../../support/command.ts";
import { eventually } from "../../support/eventually.ts";
import { folderWith } from "../../support/files.ts";
import { filesHolding, ownEnvironment, testFile } from "../../support/virtual-run.ts";

const FAILS = testFile('assert.fail("as planned");');

function placeWith(files) {
  const suites = Object.keys(files).map((path) => [
    `${path.split("/")[0]}/suite.conf`,
    "resources: {ip_address: [{}]}",
  ]);
  const cwd = folderWith({ ...Object.fromEntries(suites), ...files });
  const env = { ...ownEnvironment(cwd), XDG_STATE_HOME: join(cwd, "home"), PLACE: cwd };
  return { cwd, env, run: (...args) => gsmlab(["run", ...args], { cwd, env }) };
}

/** It goes on when the file `go` is there. */
function waitingIn(cwd, body = "") {
  return testFile(`const { existsSync, writeFileSync } = await import("node:fs");
    writeFileSync("${cwd}/waiting", "");
    while (!existsSync("${cwd}/go")) await new Promise((done) => setTimeout(done, 20));
    ${body}`);
}
const untilWaiting = (cwd) => eventually("the test", () => existsSync(join(cwd, "waiting")));

describe("--failed", { concurrency: 2 }, () => {
  test("repeats the wrapper and the variables, whose values stay out of the output folder", async () => {
    const { cwd, env, run } = placeWith({
      "s/t.ts": testFile("await (await lab.hlr()).start();"),
      "s/wrapper": '[ "$SECRET" = 5ec2e75ec2e7 ] || exec "$@"',
    });
    const tools = ["--wrap", `hlr:sh ${cwd}/s/wrapper`, "--env", "hlr:SECRET=5ec2e75ec2e7"];
    assert.equal((await run("./s", "--fast", ...tools)).exitCode, 1);
    const again = await run("--failed", "--fast");
    assert.equal(again.exitCode, 1, again.all);
    assert.deepEqual(filesHolding(join(cwd, "gsmlab-runs"), ["5ec2e75ec2e7"]), []);
    const elsewhere = { cwd, env: { ...env, XDG_STATE_HOME: folderWith() } };
    assert.match(
      (await gsmlab(["run", "--failed"], elsewhere)).all,
      /give --env hlr:SECRET=… again/,
    );
    assert.equal((await run("--failed", "--fast", "--env", "hlr:SECRET=no")).exitCode, 0);
    assert.deepEqual(readdirSync(join(cwd, "home/gsmlab/variables")), []);
  });

  test("repeats what had failed when a run was interrupted", async () => {
    const { cwd, run } = placeWith({ "s/a.ts": FAILS });
    writeFileSync(join(cwd, "s/b.ts"), waitingIn(cwd));
    const first = run("./s");
    await untilWaiting(cwd);
    first.kill("SIGTERM");
    assert.equal((await first).exitCode, 130);
    assert.match((await run("--failed")).all, /^Failed +0\/1 +s\n +a.ts/m);
  });

  test("repeats the failures of all commands that shared the output folder", async () => {
    const { cwd, run } = placeWith({ "quick/a.ts": FAILS, "slow/b.ts": "" });
    writeFileSync(join(cwd, "slow/b.ts"), waitingIn(cwd, 'assert.fail("too");'));
    const slow = run("./slow");
    await untilWaiting(cwd);
    await run("./quick");
    writeFileSync(join(cwd, "go"), "");
    await slow;
    assert.match((await run("--failed")).all, /^Failed +0\/1 +quick$.*^Failed +0\/1 +slow$/ms);
  });

  test("opens a record of version 1", async () => {
    const { cwd, run } = placeWith({ "s/a.ts": FAILS, "s/b.ts": testFile("") });
    const record = {
      version: 1,
      tests: { s: ["=b.ts"] },
      builds: [],
      lab: {},
      suiteFolders: ["s"],
    };
    writeFileSync(join(cwd, ".failed.json"), JSON.stringify(record));
    assert.match((await run("--failed", "-o", ".")).all, /^Passed +1\/1/m);
    assert.match((await run("--failed", "-o", ".")).all, /nothing failed/);
  });
});
