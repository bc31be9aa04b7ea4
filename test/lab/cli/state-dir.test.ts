// Several `gsmlab run` processes on one state_dir.
import assert from "node:assert/strict";
import { closeSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { lockFile } from "../../../cli/local/file-lock.ts";
import { gsmlab } from "../../support/command.ts";
import { range } from "../../support/core.ts";
import { folderWith } from "../../support/files.ts";

const HOLD = `
  import { appendFileSync, existsSync } from "node:fs";
  import { setTimeout as sleep } from "node:timers/promises";
  import { test } from "gsmlab";
  export default test(async ({ lab, step, config }) => {
    const { name, folder } = config.suite;
    appendFileSync(folder + "/journal", "+" + name + " " + (await lab.msisdn()) + "\\n");
    await step("holding", async () => {
      while (!existsSync(folder + "/" + name) && !existsSync(folder + "/all")) await sleep(20);
    });
    appendFileSync(folder + "/journal", "-" + name + "\\n");
  });`;

function aLab(addresses, files = {}) {
  const cwd = folderWith({
    "paths.conf": "state_dir: state",
    "resources.conf": JSON.stringify({
      ip_address: range(addresses, (n) => ({ addr: `127.0.9.${n + 1}` })),
    }),
    "suites/hold/suite.conf": "schema: {name: str, folder: str}",
    "suites/hold/t.ts": HOLD,
    "scenarios/as@.conf": `
      resources: {ip_address: [{times: \${param2}}]}
      config: {suite: {hold: {name: \${param1}, folder: \${param3}}}}`,
    journal: "",
    ...files,
  });
  const read = (path) => readFileSync(join(cwd, path), "utf8");
  const start = (name, times = 1) => {
    const command = gsmlab(["run", "-c", ".", `hold:as@${name},${times},${cwd}`], { cwd });
    let output = "";
    command.stdout.on("data", (chunk) => (output += chunk));
    const says = (pattern) =>
      new Promise((resolve, reject) => {
        const check = () => pattern.test(output) && resolve();
        command.stdout.on("data", check);
        command.then(({ all }) => reject(new Error(`${name} ended without ${pattern}: ${all}`)));
        check();
      });
    return { command, says };
  };
  const release = (name) => writeFileSync(join(cwd, name), "");
  return { cwd, read, start, release, journal: () => read("journal").trim().split("\n") };
}

const statuses = async (...runs) =>
  (await Promise.all(runs.map((r) => r.command))).map((r) => r.exitCode);

describe("processes that share a state_dir", { concurrency: 2, timeout: 300_000 }, () => {
  test("never hold one address together, and continue the MSISDNs", async () => {
    const lab = aLab(1, { all: "", "state/last_used_msisdn.state": "004711" });
    assert.deepEqual(await statuses(...range(4, (n) => lab.start(`r${n}`))), [0, 0, 0, 0]);
    const journal = lab.journal();
    assert.equal(journal.map((line) => line[0]).join(""), "+-+-+-+-");
    const numbers = journal.flatMap((line) => line.split(" ")[1] ?? []);
    assert.deepEqual(numbers, ["004712", "004720", "004728", "004736"]);
    assert.equal(lab.read("state/last_used_msisdn.state"), "004743");
  });

  test("let a large run go before a later small one, also after the ledger is lost", async () => {
    const lab = aLab(2);
    const first = lab.start("first");
    await first.says(/holding/);
    writeFileSync(join(lab.cwd, "state/gsmlab-ledger.json"), "{ damaged");
    const large = lab.start("large", 2);
    await large.says(/Waiting for 2 × ip_address: held by hold:as@first/);
    const small = lab.start("small");
    await small.says(/Waiting/);
    lab.release("all");
    assert.deepEqual(await statuses(first, large, small), [0, 0, 0]);
    const order = lab.journal().map((line) => line.split(" ")[0]);
    assert.deepEqual(order, ["+first", "-first", "+large", "-large", "+small", "-small"]);
  });

  test("are not blocked by a holder or a waiter that got SIGKILL", async () => {
    const lab = aLab(1, { last: "" });
    const holder = lab.start("holder");
    await holder.says(/holding/);
    const waiter = lab.start("waiter");
    await waiter.says(/Waiting/);
    const last = lab.start("last");
    await last.says(/Waiting/);
    waiter.command.kill("SIGKILL");
    holder.command.kill("SIGKILL");
    assert.deepEqual(await statuses(last), [0]);
    assert.deepEqual(JSON.parse(lab.read("state/gsmlab-ledger.json")).holders, []);
  });

  test("wait for what osmo-gsm-tester holds, read under its lock and never written", async () => {
    const reserved = "ip_address:\n- {addr: 127.0.9.1, _hash: 0a1b, _reserved_by: trial-7}\n";
    const path = "state/reserved_resources.state";
    const lab = aLab(1, { all: "", [path]: "" });
    const lock = await lockFile(join(lab.cwd, "state/lock"));
    const run = lab.start("run");
    await run.says(/^hold:/);
    writeFileSync(join(lab.cwd, path), reserved);
    closeSync(lock);
    await run.says(/held by osmo-gsm-tester \(trial-7\)/);
    assert.equal(lab.read(path), reserved);
    writeFileSync(join(lab.cwd, path), "{}\n");
    assert.deepEqual([await statuses(run), lab.read(path)], [[0], "{}\n"]);
  });

  test("stop waiting on Ctrl-C", async () => {
    const lab = aLab(1, { "state/reserved_resources.state": "ip_address: [{addr: 127.0.9.1}]" });
    const run = lab.start("run");
    await run.says(/Waiting/);
    run.command.kill("SIGINT");
    assert.deepEqual(await statuses(run), [130]);
  });
});

test("runs default-suites.conf to its end past a refusal, and tries other hardware", async () => {
  const cwd = folderWith({
    "paths.conf": "state_dir: state",
    // No namespace has the first address, and the run only tries to bind it.
    "resources.conf": "ip_address: [{addr: 192.0.2.1}, {addr: 127.0.9.1}]",
    "default-suites.conf": "- s:many\n- s\n",
    "scenarios/many.conf": "resources: {ip_address: [{times: 3}]}",
    "suites/s/suite.conf": "resources: {ip_address: [{}]}",
    "suites/s/t.ts": "export default () => {};",
  });
  const { all, exitCode } = await gsmlab(["run"], { cwd, env: { OSMO_GSM_TESTER_CONF: cwd } });
  assert.match(all, /other hardware.*Errored +0\/0 +s:many\n +Can never fit.*Passed +1\/1 +s\n/s);
  assert.equal(exitCode, 2);
  const junit = readFileSync(join(cwd, "gsmlab-runs/last_run/s:many/junit.xml"), "utf8");
  assert.match(junit, /<error .*Can never fit/);
});
