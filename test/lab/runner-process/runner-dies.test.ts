import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { eventually } from "../../support/eventually.ts";
import {
  decode,
  descendantsOf,
  startRun,
  suiteOf,
  testFile,
  untilHolding,
} from "../../support/virtual-run.ts";

test("finished tests keep all they have when the runner is killed", async () => {
  const files = suiteOf({
    "a.ts": testFile("await (await lab.startNetwork()).attach(lab.modem());"),
    "b.ts": testFile(`assert.fail("as planned");`),
    "t.ts": testFile(
      `await step("holding", () => new Promise(() => setInterval(() => {}, 1000)));`,
    ),
    "z.ts": testFile(""),
  });
  const { command, folder, read } = startRun(["s"], { files });
  await eventually("the run folder", () => existsSync(folder()));
  await untilHolding(folder());
  const commandOf = ({ pid }) => readFileSync(`/proc/${pid}/cmdline`, "utf8");
  const runner = descendantsOf(command.pid).find(
    (each) => each.name !== "unshare" && commandOf(each).includes("runner-main"),
  );
  process.kill(runner.pid, "SIGKILL");

  assert.equal((await command).exitCode, 2);
  const { outcome, message, tests, programs } = JSON.parse(read("result.json"));
  assert.deepEqual(
    [outcome, message],
    ["Errored", "The runner was killed by SIGKILL during t.ts."],
  );
  assert.deepEqual(
    tests.map((each) => `${each.outcome} ${each.failure?.type}`),
    ["passed undefined", "failed AssertionError", "errored RunnerDied", "errored NotRun"],
  );
  assert.equal(programs.length, 6);
  assert.match(read("junit.xml"), /tests="4" failures="1" errors="2".*message="as planned"/s);
  assert.match(read("a.ts/phones.log"), /location update .* accepted/);
  assert.notDeepEqual(await decode(join(folder(), "a.ts/capture.pcap"), "bssap"), []);
});
