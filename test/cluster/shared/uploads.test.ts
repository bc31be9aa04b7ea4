// `gsmlab submit` with suites and builds that the cluster does not have.
import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { chmodSync, cpSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { after, describe, test } from "node:test";
import { nameOfUpload } from "../../../core/cluster/uploads.ts";
import { KINDS } from "../../../operator/kube/kinds.ts";
import { eventually } from "../../support/eventually.ts";
import { folderWith } from "../../support/files.ts";
import { readJunit } from "../../support/junit.ts";
import { longTest } from "../../support/long.ts";
import { archive, trialWith } from "../../support/trial.ts";
import { testFile } from "../../support/virtual-run.ts";
import { accountWith, rulesForCi } from "../support/accounts.ts";
import { Installation } from "../support/installation.ts";

const values = {
  artifacts: { maxUploadMebibytes: 30, keepUploadSeconds: 20 },
  runner: { packetData: true },
  runs: { timeout: "4m" },
};
const lab = await Installation.create("uploads", { values });
after(() => lab.remove());
await lab.addDevices("a", "b", "c");

const HLR = readFileSync("/usr/bin/osmo-hlr");
const home = folderWith({
  "hlr/suite.conf": "resources: { ip_address: [{}] }",
  "hlr/lib/start.ts": "export const start = async (lab) => (await lab.hlr()).start();",
  "hlr/start.ts": `import { start } from "./lib/start.ts"; ${testFile("await start(lab);")}`,
  "idle/suite.conf": "{}",
  "idle/pass.ts": testFile(""),
  "big/suite.conf": "{}",
  "big/t.ts": "//".padEnd(800_000),
  "scenarios/mine@.conf": "resources: { ip_address: [{ label: '${param1}' }] }",
  "prefix/bin/osmo-hlr": HLR,
});
chmodSync(join(home, "prefix/bin/osmo-hlr"), 0o755);
const at = (path: string) => join(home, path);
const trialOf = (content) =>
  trialWith({ "osmo-hlr.1.tgz": archive([{ path: "bin/osmo-hlr", content }]) });
const broken = (why: string) =>
  `#!/bin/sh\n[ "$1" = --version ] && exec echo 1.0\necho ${why}; exit 1\n`;

async function stored(): Promise<string> {
  const { metadata } = await lab.readyOperator();
  return lab.exec(metadata.name, "ls /var/lib/gsmlab/runs/*/uploads/* 2>/dev/null || true");
}

describe("gsmlab submit", { concurrency: 2 }, () => {
  test("uploads a suite with its lib, a scenario and a prefix, each once and for as long as needed", async () => {
    const words = ["submit", at("hlr:mine@b"), at("prefix"), "--scenarios-dir", at("scenarios")];
    const first = await lab.gsmlab(...words, "--wait", "--name", "first");
    assert.equal(first.exitCode, 0, first.stdout + first.stderr);
    assert.match(first.stderr, /^Uploaded the suite hlr[^]*^Uploaded the build/m);
    const { spec, status } = await lab.ends("first", "Passed");
    assert.deepEqual([status.trialPackages, status.resources[0].label], [["osmo-hlr"], "b"]);

    const second = await lab.gsmlab(...words, "--name", "second", "--rehearse");
    assert.match(second.stderr, /^The cluster has the suite hlr[^]*^The cluster has the build/m);
    await lab.ends("second", "Passed");
    assert.equal((await lab.gsmlab("rerun", "first", "--wait", "--name", "third")).exitCode, 0);

    const digest = spec.trial.replace("upload:", "");
    await lab.kubectl("delete", "testrun", "first", "second");
    assert.match(await stored(), new RegExp(digest));
    await lab.kubectl("delete", "testrun", "third");
    await eventually("the build to go", async () => !(await stored()).includes(digest));
    await lab.submit("late", spec);
    await lab.ends("late", "Errored", /does not have upload:.* Send it again/);
    assert.doesNotMatch(await lab.kubectl("get", "configmaps"), /gsmlab-upload/);
  });

  test("gives several suites one verdict, for which one must have used the build", async () => {
    const [out, trial] = [folderWith(), trialOf(HLR)];
    const flags = ["--junit", join(out, "junit.xml"), "-o", out, "--name", "all"];
    const all = await lab.gsmlab(
      "submit",
      at("idle"),
      at("hlr/start.ts"),
      "one",
      trial,
      "-t",
      "=pass",
      ...flags,
    );
    assert.equal(all.exitCode, 0, all.stdout + all.stderr);
    assert.match(all.stdout, /^3\/3 suites passed$/m);
    const passed = readJunit(join(out, "junit.xml")).cases.filter((each) =>
      each.endsWith("passed"),
    );
    assert.deepEqual(passed, ["idle pass.ts passed", "hlr start.ts passed", "one pass.ts passed"]);
    assert.ok(readdirSync(join(out, "all-2")).includes("report.html"));

    const unused = await lab.gsmlab("submit", at("idle"), "one", trial, "-t", "=pass", "--wait");
    assert.match(unused.stdout, /No program of the trial ran.*No other run of the command used it/);
    assert.equal(unused.exitCode, 2);
  });

  test("refuses what is too large or mistaken, before it makes a run", async () => {
    const huge = trialWith({ "osmo-hlr.1.tgz": randomBytes(31 * 2 ** 20) });
    for (const [words, message] of [
      [
        ["one", huge],
        /cannot upload the build: it has 31.1 MiB, .* allows 30 MiB for all uploads$/,
      ],
      [[at("big")], /the suite big has \d+ bytes, and a cluster takes 750000$/],
      [[at("idle"), "nope"], /unknown suite "nope"/],
      [["one", at("prefix"), "--trial", "latest"], /expected one build/],
    ]) {
      const { exitCode, stdout, stderr } = await lab.gsmlab("submit", ...words);
      assert.match(stderr, message);
      assert.deepEqual([exitCode, stdout], [2, ""]);
    }
  });

  test("needs the right to write suites: the token and TestRuns are not enough", async (t) => {
    const rules = rulesForCi().map((rule) =>
      rule.resources.includes("configmaps") ? { ...rule, verbs: ["get", "list"] } : rule,
    );
    const kubeconfig = await accountWith(lab, "viewer", rules);
    const { exitCode, stderr } = await lab.gsmlab(
      "submit",
      "one",
      trialOf("mine"),
      "--kubeconfig",
      kubeconfig,
    );
    assert.match(stderr, /cannot upload the build: that needs the right to create ConfigMaps/);
    assert.equal(exitCode, 2);

    const name = await nameOfUpload(folderWith({ a: "mine" }), ["a"]);
    const body = archive([{ path: "a", content: "mine" }]);
    const answer = await (await lab.viewer(t))(`/uploads/${name}`, { method: "PUT", body });
    assert.equal(answer.status, 403);
  });
});

longTest("bisect --upload and a schedule's triage work with uploads", async () => {
  const builds = [HLR, Buffer.concat([HLR, Buffer.from("2")]), broken("3"), broken("3")].map(
    trialOf,
  );
  const trials = folderWith();
  for (const [index, build] of builds.entries())
    cpSync(build, join(trials, `b${index}`), { recursive: true });
  const flags = [
    "--trials",
    trials,
    "--good",
    "b0",
    "--bad",
    "b3",
    "--submit",
    "--upload",
    "--fast",
  ];
  const { stdout, stderr } = await lab.gsmlab("bisect", at("hlr"), ...flags);
  assert.match(stdout, /The first bad build is b2/, stderr);

  const runs = lab.history.runs.values().filter(({ spec }) => spec.fast);
  const [good, bad] = ["Passed", "Failed"].map(
    (phase) => runs.find(({ status }) => status.phase === phase).spec,
  );
  const spec = {
    schedule: "@yearly",
    suites: ["hlr"],
    triage: {},
    fast: true,
    files: good.files,
    trial: good.trial,
  };
  await lab.api.create(KINDS.testSchedule, { metadata: { name: "nightly" }, spec });
  assert.equal((await lab.gsmlab("trigger", "nightly", "--wait")).exitCode, 0);
  await lab.api.patch(KINDS.testSchedule, "nightly", { spec: { trial: bad.trial } });
  assert.equal((await lab.gsmlab("trigger", "nightly", "--wait")).exitCode, 1);
  const { triage } = await lab.scheduleStatus("nightly", (status) => status.triage?.[0]?.label);
  assert.partialDeepStrictEqual(triage[0], { label: "Regression", firstBad: bad.trial });
});

longTest("explore --submit runs its tests as TestRuns, and leaves none", async () => {
  const flags = ["--submit", "--for", "1s", "-j", "2", "--seed", "1", "-o", folderWith()];
  const { exitCode, stdout, stderr } = await lab.gsmlab("explore", at("prefix"), ...flags);
  assert.match(stdout, /^No finding\. Tried: /m, stderr);
  assert.equal(exitCode, 0);
  assert.ok(lab.history.lifetimes().some(({ pod }) => pod.startsWith("findings")));
  assert.doesNotMatch(await lab.kubectl("get", "testruns"), /findings/);
});
