import assert from "node:assert/strict";
import { cpSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { gsmlab } from "../../support/command.ts";
import { folderWith } from "../../support/files.ts";
import { trialHistory } from "../../support/trial-history.ts";
import { suiteOf, testFile } from "../../support/virtual-run.ts";

const cwd = folderWith({
  ...suiteOf(
    {
      "t.ts": testFile(
        `const hlr = await lab.hlr(); await hlr.start(); assert.deepEqual(await hlr.grepLog("broken"), []);`,
      ),
    },
    { resources: { ip_address: [{}] } },
  ),
  "lab/paths.conf": "state_dir: state",
  "lab/resources.conf": "ip_address: [{addr: 10.42.42.2}]",
});
const history = {
  8: "good",
  9: "good",
  10: "good",
  11: "dead",
  12: "good",
  13: "bad",
  14: "bad",
  15: "absent",
  16: "bad",
};
for (const [name, trial] of trialHistory(history))
  cpSync(trial, join(cwd, "trials", name), { recursive: true });
symlinkSync("build-14", join(cwd, "trials/latest"));

const bisect = (good, bad, ...flags) =>
  gsmlab(
    [
      "bisect",
      "s",
      "--suites-dir",
      "suites",
      "--trials",
      "trials",
      "--good",
      good,
      "--bad",
      bad,
      ...flags,
    ],
    { cwd },
  );

describe("gsmlab bisect", { concurrency: 2 }, () => {
  test("steps around a build that does not start, and names the program that differs", async () => {
    const { stdout, stderr, exitCode } = await bisect("build-8", "latest", "--json");
    assert.equal(exitCode, 0, stderr);
    const { firstBad, lastGood, programs, steps } = JSON.parse(stdout);
    assert.deepEqual([lastGood, firstBad, programs], ["build-12", "build-13", ["osmo-hlr"]]);
    assert.deepEqual(
      steps.map(({ build, outcome }) => `${build.slice(6)} ${outcome}`),
      ["14 bad", "8 good", "11 untestable", "12 good", "13 bad", "13 bad", "12 good"],
    );
  });

  test("blames no build when the good end fails, here in a rehearsal", async () => {
    const { all, exitCode } = await bisect("build-13", "build-14", "--rehearse", "-c", "lab");
    assert.equal(exitCode, 1, all);
    assert.match(all, /No build is blamed: build-13, the good end, fails too/);
  });

  test("takes no word of a build that lacks the program, and says so", async () => {
    const { all, exitCode } = await bisect("build-15", "build-16");
    assert.equal(exitCode, 1, all);
    assert.match(all, /No build is blamed: build-15 could not be tested.*: it has no osmo-hlr/);
  });

  test("refuses ends that are unknown or in the wrong order", async () => {
    assert.match(
      (await bisect("build-10", "build-9")).all,
      /build-10 must come before the bad one/,
    );
    assert.match((await bisect("build-7", "build-9")).all, /trials: unknown build "build-7"/);
  });
});
