// What must not end as Passed, what a schedule says of its suites and trials, and imported secrets.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, describe, test } from "node:test";
import { parse } from "yaml";
import { KINDS } from "../../../operator/kube/kinds.ts";
import { gsmlab } from "../../support/command.ts";
import { folderWith } from "../../support/files.ts";
import { kubectl, MAIN_NAMESPACE, VALUES } from "../support/cluster.ts";
import { Installation, NODES } from "../support/installation.ts";
import { startShell } from "../support/shell.ts";
import { suite } from "../support/tiny-suites.ts";

const volume = {
  hostPath: { path: `/var/lib/gsmlab-test-verdicts-${process.pid}`, type: "DirectoryOrCreate" },
};
const values = { trials: { volume }, runner: { dbusFolder: `/run/gsmlab/${MAIN_NAMESPACE}` } };
const lab = await Installation.create("verdicts", { values });
const { repository, tag } = parse(readFileSync(VALUES, "utf8")).runner.image;
const shell = await startShell(lab, volume, "/trials", `${repository}:${tag}`);
after(() => shell("rm -rf /trials/*").finally(() => lab.remove()));

const [OPC, KI] = ["7b".repeat(15) + "01", "5a".repeat(15) + "02"];
const folder = folderWith({
  "resources.conf": `ip_address: [{addr: 127.9.7.1}, {addr: 127.9.7.2, node: ${NODES[0]}}]
modem:
- {label: dead, path: /unplugged}
- {label: good, path: /virt12, opc: ${OPC}}`,
  "scenarios/other-sim.conf": `resources: {modem: [{label: good}]}\nmodifiers: {modem: [{ki: ${KI}}]}`,
});
const imported = await gsmlab(["import", folder, "--node", NODES[1]]);
await kubectl(lab.namespace, ["apply", "--filename=-"], imported.stdout);

// The trials are in a folder of that node.
const address = { resources: { ip_address: [{ node: NODES[0] }] } };
const withModem = { resources: { ip_address: [{}], modem: [{}] } };
const HLR = "const hlr = await lab.hlr(); await hlr.start();";
const fs = 'process.getBuiltinModule("fs")';
const CRASHES_WITH_DEAD = `${HLR}
  if (${fs}.readFileSync("/run/gsmlab/run/plan.json", "utf8").includes("unplugged")) {
    process.kill(await hlr.pid(), "SIGSEGV");
    await sleep(60_000);
  }`;
const PRINTS_KEYS = `const keys = "/run/gsmlab/secrets/gsmlab-kis/";
  const names = ${fs}.readdirSync(keys).filter((name) => !name.startsWith("."));
  throw new Error(names.map((name) => ${fs}.readFileSync(keys + name, "utf8")).join());`;
for (const map of [
  suite("hlr", address, { "a.ts": HLR }),
  suite("idle", address, { "a.ts": "" }),
  suite("crash", withModem, {
    "a.ts": CRASHES_WITH_DEAD,
    "b.ts": "await (await lab.modem()).info();",
  }),
  suite("keys", withModem, { "a.ts": PRINTS_KEYS }),
])
  await lab.api.create(KINDS.configMap, map);

const publish = (name, programs) =>
  shell(`mkdir /trials/${name}; cd /trials/${name}
    for each in ${programs}; do tar czf $each.${name}.tgz -C /usr bin/$each; done
    md5sum *.tgz >checksums.md5; ln -sfn ${name} /trials/latest`);
await publish("sgsn", "osmo-sgsn");
await publish("both", "osmo-hlr osmo-sgsn");

const schedule = (name, spec) =>
  lab.api.create(KINDS.testSchedule, {
    metadata: { name },
    spec: { schedule: "@yearly", ...spec },
  });
async function night(name) {
  const slot = await lab.trigger(name);
  return (await lab.scheduleStatus(name, ({ lastSlot }) => lastSlot === slot, 240)).lastResult;
}

describe("in a cluster", { concurrency: 2 }, () => {
  test("a retry does not hide a crash, and imported keys are mounted and masked", async () => {
    const junit = join(folderWith(), "junit.xml");
    const { exitCode } = await lab.gsmlab("submit", "crash", "--name", "crash", "--junit", junit);
    const { status } = await lab.ends("crash", "Failed", /^In attempt 1, a\.ts failed: .*SIGSEGV/);
    assert.deepEqual([exitCode, status.attempt, status.passed], [1, 2, "1/2"]);
    assert.match(readFileSync(junit, "utf8"), /<failure .*SIGSEGV/);

    await lab.submit("keys", { suite: "keys", scenarios: ["other-sim"] });
    await lab.ends("keys", "Failed", /^a\.ts: \[key\],\[key\]$/);
    const all = await lab.kubectl("get", "configmaps,testruns,events,pods", "--output=json");
    assert.ok(!all.includes(OPC) && !all.includes(KI));
  });

  test("a run, or a slot, that starts no program of its trial is Errored", async () => {
    const junit = join(folderWith(), "junit.xml");
    await lab.gsmlab("submit", "hlr", "--name", "unused", "--trial", "sgsn", "--junit", junit);
    await lab.ends("unused", "Errored", /No program of the trial ran: it has osmo-sgsn/);
    assert.match(readFileSync(junit, "utf8"), /<error .*No program of the trial ran/);

    await schedule("nightly", { suites: ["idle", "hlr"], trial: "latest" });
    assert.equal(await night("nightly"), "2/2 passed");
    await shell("ln -sfn sgsn /trials/latest");
    assert.equal(await night("nightly"), "1/2 passed, but the trial has lost osmo-hlr");
    await lab.event("PackageMissing", /trial sgsn has no osmo-hlr/);
  });

  test("a schedule names an unknown suite or scenario at once, until it exists", async () => {
    await schedule("typo", { suites: ["idle", "later", "idle:virtul"] });
    const says = (pattern) =>
      lab.scheduleStatus("typo", ({ conditions: [ready] = [] }) =>
        pattern.test(`${ready?.status} ${ready?.message}`),
      );
    await says(/^False later cannot run: .*unknown suite.*and 1 more/);
    await lab.api.create(KINDS.configMap, suite("later", address, { "a.ts": "" }));
    await says(/^False idle:virtul cannot run: .*did you mean "virtual"/);
    await lab.api.patch(KINDS.testSchedule, "typo", { spec: { suites: ["later"] } });
    await says(/^True/);
  });

  test("the API server explains a spec, and says in words what is wrong with one", async () => {
    assert.match(await lab.kubectl("explain", "testrun.spec"), /DESCRIPTION:\s+What to run/);
    await assert.rejects(lab.submit("bad", { suite: "sms:virtual" }), /scenarios: \[virtual\]/);
    await assert.rejects(lab.submit("bad", { suite: "sms", timeout: "30" }), /such as 90s/);
    await assert.rejects(schedule("bad", { suites: ["sms+a"] }), /a suite with its scenarios/);
  });
});
