// Upgrades and removes the main release, which owns the CRDs, and leaves it installed again.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { parse } from "yaml";
import { packagePath } from "../../../core/package-files.ts";
import { KINDS } from "../../../operator/kube/kinds.ts";
import { eventually } from "../../support/eventually.ts";
import { folderWith } from "../../support/files.ts";
import { longTest } from "../../support/long.ts";
import { RELEASES } from "../../support/releases.ts";
import { helm, kubectl, LOCAL_ONLY, MAIN_NAMESPACE, VALUES } from "../support/cluster.ts";
import { Installation } from "../support/installation.ts";
import { buildReleased, installReleased } from "../support/released.ts";
import { content, GATE, suite } from "../support/tiny-suites.ts";

const CHART = packagePath("charts/gsmlab");
const lab = new Installation(MAIN_NAMESPACE);
const values = join(
  folderWith({
    "values.yaml": await helm(MAIN_NAMESPACE, "get", "values", "gsmlab", "-o", "yaml"),
  }),
  "values.yaml",
);
const install = (chart: string, ...more: string[]) =>
  helm(MAIN_NAMESPACE, "upgrade", "--install", "gsmlab", chart, "--values", values, ...more);

const gated = suite(
  "gated",
  { resources: { ip_address: [{}] } },
  { "a.ts": `while (!existsSync("${GATE}")) await sleep(100);` },
);
const firstAddress = content("scenario", "first-address", {
  "first-address.conf": "resources:\n  ip_address:\n  - addr: 127.0.1.1\n",
});
const maps = [gated, firstAddress];
await lab.apply(...maps.map((map) => ({ apiVersion: "v1", kind: "ConfigMap", ...map })));
after(async () => {
  lab.history.stop();
  await lab.api.delete(KINDS.testSchedule, "upgraded");
  for (const name of ["before", "upgraded"]) await lab.api.delete(KINDS.testRun, name);
  for (const { metadata } of maps) await lab.api.delete(KINDS.configMap, metadata.name);
});

test("the chart passes helm lint, and its package has the CRDs", async () => {
  await helm(MAIN_NAMESPACE, "lint", "--strict", CHART, "--set", "virtualLab.enabled=true");
  const folder = folderWith();
  await helm(MAIN_NAMESPACE, "package", CHART, "--destination", folder);
  const rendered = await helm(MAIN_NAMESPACE, "template", join(folder, readdirSync(folder)[0]));
  assert.match(rendered, /name: testruns\.gsmlab\.dev/);
});

/** Helm's own wait can end while a Deployment is still going, which then takes the next one with it. */
async function uninstall() {
  const manifest = await helm(MAIN_NAMESPACE, "get", "manifest", "gsmlab");
  await helm(MAIN_NAMESPACE, "uninstall", "gsmlab", "--cascade=foreground");
  const going = "--output=jsonpath={..metadata.deletionTimestamp}";
  const get = ["get", "--ignore-not-found", "--filename=-", going];
  await eventually(
    "the release to go",
    async () => !(await kubectl(MAIN_NAMESPACE, get, manifest)),
  );
}
const junitOf = async (name: string) =>
  readFileSync(join(await lab.download(name), "junit.xml"), "utf8");
const token = async () => (await lab.api.get(KINDS.secret, "gsmlab-ui")).data.token;

const RELEASED = RELEASES.at(-1);

longTest(`an upgrade from ${RELEASED} during a slot loses nothing`, LOCAL_ONLY, async () => {
  const [source] = await Promise.all([buildReleased(RELEASED), uninstall()]);
  await installReleased(RELEASED, source);
  await lab.submit("before", { suite: "gated" });
  await lab.open("before");
  const finished = await lab.ends("before", "Passed");
  const spec = { schedule: "@yearly", suites: ["gated:first-address", "gated:first-address"] };
  await lab.api.create(KINDS.testSchedule, { metadata: { name: "upgraded" }, spec });
  const slot = await lab.trigger("upgraded");
  const [running, waiting] = [1, 2].map((number) => `upgraded-${slot}-${number}`);
  await lab.testing(running);
  await lab.waiting(waiting, /held by/);
  const before = { token: await token(), ledger: await lab.ledger() };

  // Helm's default way to wait would never end, because the virtual lab's pod is not replaced.
  const flags = ["--reset-then-reuse-values", "--wait=legacy", "--timeout=2m", "--values", VALUES];
  await helm(MAIN_NAMESPACE, "upgrade", "gsmlab", CHART, ...flags);
  assert.doesNotMatch((await lab.readyOperator()).spec.containers[0].image, new RegExp(RELEASED));
  assert.deepEqual({ token: await token(), ledger: await lab.ledger() }, before);
  const crd = JSON.parse(await lab.kubectl("get", "crd", "testruns.gsmlab.dev", "-o", "json"));
  const { spec: shipped } = parse(readFileSync(packagePath("crds/testruns.yaml"), "utf8"));
  assert.partialDeepStrictEqual(crd.spec, shipped, "the CRDs are updated");

  for (const name of [running, waiting]) {
    await lab.open(name);
    const run = await lab.ends(name, "Passed");
    assert.deepEqual([run.status.artifacts, lab.history.lifetimes(run).length], ["Complete", 1]);
  }
  await lab.scheduleStatus("upgraded", ({ lastResult }) => lastResult === "2/2 passed");
  await eventually("the pod that was kept to go", () => !lab.history.pods.get(finished.status.pod));
  assert.deepEqual(lab.run("before").status, finished.status);
  assert.match((await lab.gsmlab("logs", "before")).stdout, /a.ts: passed/);
  assert.match(await junitOf(running), /name="a.ts"/);
});

test("helm upgrade keeps the token and disturbs no running test", async () => {
  const before = { token: await token(), operator: (await lab.readyOperator()).metadata.uid };
  await lab.start("upgraded", { suite: "gated" });
  await install(CHART, "--set", "operator.logLevel=debug");
  await lab.kubectl("rollout", "status", "deployment/gsmlab-operator");
  assert.notEqual((await lab.readyOperator()).metadata.uid, before.operator);
  assert.equal(await token(), before.token);
  await lab.open("upgraded");
  const run = await lab.ends("upgraded", "Passed");
  assert.deepEqual([run.status.artifacts, lab.history.lifetimes(run).length], ["Complete", 1]);
});

test("helm uninstall deletes no results", async () => {
  await uninstall();
  assert.equal((await lab.api.get(KINDS.testRun, "upgraded")).status.phase, "Passed");
  await install(CHART, "--wait");
  await lab.readyOperator();
  assert.match(await junitOf("upgraded"), /name="a.ts"/);
});

test("the chart refuses a misspelt or senseless value", async () => {
  await assert.rejects(
    helm("default", "template", CHART, "--set", "runs.leaseSecs=5"),
    /leaseSecs/,
  );
  await assert.rejects(
    helm("default", "template", CHART, "--set", "runs.leaseSeconds=0"),
    /leaseSeconds/,
  );
});
