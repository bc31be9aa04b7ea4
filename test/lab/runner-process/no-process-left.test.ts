import assert from "node:assert/strict";
import { readlinkSync } from "node:fs";
import { describe, test } from "node:test";
import { eventually } from "../../support/eventually.ts";
import {
  descendantsOf,
  startRun,
  suiteOf,
  survivorsOf,
  testFile,
  untilHolding,
} from "../../support/virtual-run.ts";

const HOLD = testFile(`
  await (await lab.startNetwork()).attach(lab.modem());
  await step("holding", () => new Promise(() => {}));
`);

async function startHolding(t) {
  const run = startRun(["s"], { files: suiteOf({ "t.ts": HOLD }) });
  t.after(() => run.command.kill());
  await untilHolding(run.folder());
  const family = descendantsOf(run.command.pid);
  const names = family.map(({ name }) => name);
  for (const name of ["osmo-msc", "ofonod", "dbus-daemon", "tcpdump"])
    assert.ok(names.includes(name), name);
  return { ...run, family };
}

describe("gsmlab run", { concurrency: true }, () => {
  test("has a network of its own, and after Ctrl-C leaves a report and no process", async (t) => {
    const { command, family, read } = await startHolding(t);
    const { pid } = family.find(({ name }) => name === "osmo-msc");
    assert.notEqual(readlinkSync(`/proc/${pid}/ns/net`), readlinkSync("/proc/self/ns/net"));

    command.kill("SIGINT");

    assert.equal((await command).exitCode, 130);
    assert.deepEqual(survivorsOf(family), []);
    assert.equal(JSON.parse(read("result.json")).outcome, "Cancelled");
  });

  test("leaves no process after SIGKILL", async (t) => {
    const { command, family } = await startHolding(t);
    command.kill("SIGKILL");
    await eventually("every process to end", () => survivorsOf(family).length === 0);
  });

  test("comes to its verdict when the reader of its output has gone", async () => {
    const { command, read } = startRun(["s"], { files: suiteOf({ "t.ts": testFile("") }) });
    command.stdout.destroy();
    assert.equal((await command).exitCode, 0);
    assert.equal(JSON.parse(read("result.json")).outcome, "Passed");
  });

  test("reports Errored if its runner is killed", async (t) => {
    const { command, family, read } = await startHolding(t);
    process.kill(family.find(({ name }) => name === "osmo-msc").parent, "SIGKILL");
    await command;
    assert.match(read("junit.xml"), /<error .*The runner was killed by SIGKILL/);
    await eventually("every process to end", () => survivorsOf(family).length === 0);
  });
});
