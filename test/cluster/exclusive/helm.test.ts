// Upgrades and removes the main release, which owns the CRDs, and leaves it installed again.
import assert from "node:assert/strict";
import { cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { packagePath } from "../../../core/package-files.ts";
import { KINDS } from "../../../operator/kube/kinds.ts";
import { folderWith } from "../../support/files.ts";
import { helm, MAIN_NAMESPACE } from "../support/cluster.ts";
import { Installation } from "../support/installation.ts";
import { GATE, suite } from "../support/tiny-suites.ts";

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
await lab.apply({ apiVersion: "v1", kind: "ConfigMap", ...gated });
after(async () => {
  lab.history.stop();
  await lab.api.delete(KINDS.testRun, "upgraded");
  await lab.api.delete(KINDS.configMap, gated.metadata.name);
});

test("the chart passes helm lint, and its package has the CRDs", async () => {
  await helm(MAIN_NAMESPACE, "lint", "--strict", CHART, "--set", "virtualLab.enabled=true");
  const folder = folderWith();
  await helm(MAIN_NAMESPACE, "package", CHART, "--destination", folder);
  const rendered = await helm(MAIN_NAMESPACE, "template", join(folder, readdirSync(folder)[0]));
  assert.match(rendered, /name: testruns\.gsmlab\.dev/);
});

test("helm upgrade updates the CRDs, keeps the token and disturbs no running test", async () => {
  const chart = folderWith();
  cpSync(CHART, chart, { recursive: true });
  const crd = join(chart, "files/crds/testruns.yaml");
  writeFileSync(crd, readFileSync(crd, "utf8").replace("name: Suite", "name: Renamed"));
  const token = async () => (await lab.api.get(KINDS.secret, "gsmlab-ui")).data.token;
  const before = { token: await token(), operator: (await lab.readyOperator()).metadata.uid };
  await lab.start("upgraded", { suite: "gated" });

  await install(chart, "--set", "operator.logLevel=debug");
  await lab.kubectl("rollout", "status", "deployment/gsmlab-operator");
  assert.notEqual((await lab.readyOperator()).metadata.uid, before.operator);
  assert.equal(await token(), before.token);
  assert.match(await lab.kubectl("get", "testruns"), /^NAME +RENAMED/);
  await lab.open("upgraded");
  const run = await lab.ends("upgraded", "Passed");
  assert.deepEqual([run.status.artifacts, lab.history.lifetimes(run).length], ["Complete", 1]);
});

test("helm uninstall deletes no results", async () => {
  await helm(MAIN_NAMESPACE, "uninstall", "gsmlab", "--wait", "--cascade=foreground");
  assert.equal((await lab.api.get(KINDS.testRun, "upgraded")).status.phase, "Passed");
  await install(CHART);
  await lab.readyOperator();
  const folder = folderWith();
  await lab.gsmlab("artifacts", "upgraded", "-o", folder);
  assert.match(readFileSync(join(folder, "junit.xml"), "utf8"), /name="a.ts"/);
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
