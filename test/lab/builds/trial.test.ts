import assert from "node:assert/strict";
import { readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { execa } from "execa";
import { gsmlab } from "../../support/command.ts";
import { folderWith } from "../../support/files.ts";
import { archive, trialWith } from "../../support/trial.ts";

const SUITE = {
  "suites/exe/suite.conf": "resources: {ip_address: [{times: 6}], bts: [{}]}",
  "suites/exe/t.ts": `
    import { readFileSync, readlinkSync } from "node:fs";
    import { test } from "gsmlab";
    export default test(async ({ lab, kpi }) => {
      const pid = await (await lab.startNetwork()).msc.pid();
      kpi("exe", readlinkSync("/proc/" + pid + "/exe"));
      kpi("library", /\\S*libosmovty\\S*/.exec(readFileSync("/proc/" + pid + "/maps", "utf8"))[0]);
    });`,
};

async function run(trial) {
  const cwd = folderWith(SUITE);
  symlinkSync(trial, join(cwd, "latest"));
  const args = ["run", "latest", "-s", "exe", "--virtual", "--suites-dir", "suites"];
  const { exitCode, all } = await gsmlab(args, { cwd });
  const read = (name) => readFileSync(join(cwd, "gsmlab-runs/last_run/exe", name), "utf8");
  return { ...JSON.parse(read("result.json")), junit: read("junit.xml"), exitCode, all };
}

describe("a trial", { concurrency: true }, () => {
  test("supplies the binary and the libraries that run, and the report says so", async () => {
    const { stdout } = await execa("ldd", ["/usr/bin/osmo-msc"]);
    const [, name, library] = /(libosmovty\S+) => (\S+)/.exec(stdout);
    const msc = archive([
      { path: "bin/osmo-msc", content: readFileSync("/usr/bin/osmo-msc") },
      { path: `lib/${name}`, content: readFileSync(library) },
    ]);
    const folder = trialWith({ "osmo-msc.build-42.tgz": msc });
    const { outcome, all, tests, programs, trial, notes, junit } = await run(folder);
    assert.deepEqual([outcome, trial], ["Passed", folder], all);
    const { exe, library: loaded } = tests[0].kpis;
    assert.match(exe, /\/trial\/osmo-msc\/bin\/osmo-msc$/);
    assert.equal(loaded, join(exe, "../../lib", name));
    assert.equal(programs.find((each) => each.name === "osmo-msc").path, exe);
    assert.ok(programs.every(({ path, version }) => /^\d/.test(version) && junit.includes(path)));
    assert.ok(notes.includes("The trial has no osmo-bsc, so the installed one ran."));
  });

  test("with a wrong checksum runs nothing, and blames no device", async () => {
    const folder = trialWith({ "osmo-msc.1.tgz": archive([{ path: "bin/osmo-msc" }]) });
    writeFileSync(join(folder, "osmo-msc.1.tgz"), "changed");
    const { outcome, message, programs, faults, exitCode } = await run(folder);
    assert.deepEqual([outcome, programs, faults, exitCode], ["Errored", [], [], 2]);
    assert.match(message, /osmo-msc.1.tgz has the MD5/);
  });

  test("whose package lacks its program does not pass on the installed one", async () => {
    const { outcome, message } = await run(
      trialWith({ "osmo-msc.1.tgz": archive([{ path: "x" }]) }),
    );
    assert.deepEqual(
      [outcome, message],
      ["Errored", "Bad trial: its osmo-msc has no bin/osmo-msc"],
    );
  });
});
