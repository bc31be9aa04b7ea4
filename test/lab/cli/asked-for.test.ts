// The build and the tools that a command is given are those that run.
import assert from "node:assert/strict";
import { chmodSync, readFileSync, symlinkSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { gsmlab } from "../../support/command.ts";
import { folderWith } from "../../support/files.ts";
import { archive, trialWith } from "../../support/trial.ts";
import { run, suiteOf, testFile } from "../../support/virtual-run.ts";

const HLR = readFileSync("/usr/bin/osmo-hlr");
const files = suiteOf(
  { "t.ts": testFile("await (await lab.hlr()).start();") },
  { resources: { ip_address: [{}] } },
);

/** Packs a tree whose osmo-hlr are so many seconds old, and have these last octets. */
async function packed(ages, others = { "configure.ac": "" }) {
  const programs = Object.keys(ages).map((path) => [path, Buffer.concat([HLR, Buffer.from(path)])]);
  const tree = folderWith({ ...others, ...Object.fromEntries(programs) });
  const now = Math.floor(Date.now() / 1000);
  for (const [path, age] of Object.entries(ages)) {
    chmodSync(join(tree, path), 0o755);
    utimesSync(join(tree, path), now - age, now - age);
  }
  const cwd = folderWith();
  symlinkSync(tree, join(cwd, "tree"));
  return (await gsmlab(["trial", "create", "t", "tree"], { cwd })).all;
}

describe("what was asked for", { concurrency: 2 }, () => {
  test("a run in which no program of the trial ran is Errored, in every report", async () => {
    const sgsn = archive([{ path: "bin/osmo-sgsn", content: HLR }]);
    const ended = await run(["s", trialWith({ "osmo-sgsn.1.tgz": sgsn })], { files });
    assert.deepEqual([ended.exitCode, ended.result.outcome], [2, "Errored"], ended.output);
    for (const text of [ended.output, ended.read("junit.xml"), ended.read("report.html")])
      assert.match(text, /No program of the trial ran: it has osmo-sgsn/);
  });

  test("so is one whose wrapper had no daemon", async () => {
    const { exitCode, result } = await run(["s", "--wrap", "msc:env"], { files });
    assert.deepEqual([exitCode, result.outcome], [2, "Errored"]);
    assert.match(result.message, /^--wrap msc had no effect/);
  });

  test("of a tree's copies of a program, the one that was built last is packed", async () => {
    const took = async (...args) => /took tree\/(\S+),/.exec(await packed(...args))?.[1];
    assert.equal(await took({ "inst/bin/osmo-hlr": 999, "src/osmo-hlr": 0 }), "src/osmo-hlr");
    assert.equal(await took({ "inst/bin/osmo-hlr": 0, "src/osmo-hlr": 1 }), "src/osmo-hlr");
    assert.equal(await took({ "src/.libs/osmo-hlr": 999, "src/osmo-hlr": 0 }), "src/osmo-hlr");
    const workspace = [{ "bin/osmo-hlr": 999, "hlr/src/osmo-hlr": 0 }, { "hlr/config.status": "" }];
    assert.equal(await took(...workspace), "hlr/src/osmo-hlr");
    assert.match(await packed({ "a/osmo-hlr": 5, "b/osmo-hlr": 5 }), /which is as old: name the/);
  });
});
