import assert from "node:assert/strict";
import { after, test } from "node:test";
import { parse } from "yaml";
import { packagePath } from "../../../core/package-files.ts";
import { eventually } from "../../support/eventually.ts";
import { helm, kubectl } from "../support/cluster.ts";
import { Installation } from "../support/installation.ts";
import { on } from "../support/tiny-suites.ts";

const lab = await Installation.create("quota");
after(() => lab.remove());
await lab.addDevices("a", "b", "c");

async function setQuota(hard: Record<string, string>) {
  await lab.apply({
    apiVersion: "v1",
    kind: "ResourceQuota",
    metadata: { name: "lab" },
    spec: { hard },
  });
  const inForce = () => lab.kubectl("get", "quota", "lab", "-o", "jsonpath={.status.hard}");
  await eventually("the quota to hold", async () => (await inForce()) === JSON.stringify(hard));
}

test("runs beyond a quota wait, and all pass at their first attempt", async () => {
  // The operator's pod is one, and a finished pod counts for as long as it is there.
  await setQuota({ "count/pods": "2" });
  await lab.start("a", on("a", "hold"));
  for (const name of ["b", "c"]) await lab.submit(name, on(name, "pass"));
  for (const name of ["b", "c"]) await lab.waiting(name, /room in the quota: exceeded quota: lab/);
  await lab.open("a");
  for (const name of ["a", "b", "c"]) {
    const { status } = await lab.ends(name, "Passed");
    assert.deepEqual([status.attempt, status.retries], [1, undefined]);
  }
});

test("a run that a quota of another kind keeps out still has its queueTimeout", async () => {
  await setQuota({ "count/secrets": "0" });
  await lab.submit("never", on("a", "pass", { queueTimeout: "1s" }));
  await lab.ends("never", "Errored", /queueTimeout.*count\/secrets/);
});

test("the virtual lab's pod is admitted under a CPU quota, given its resources", async () => {
  await setQuota({ "requests.cpu": "8" });
  const create = async (...sets: string[]) => {
    const only = ["--show-only", "templates/virtual-lab.yaml"];
    const values = ["--set", ["virtualLab.enabled=true", ...sets].join()];
    const chart = packagePath("charts/gsmlab");
    const { spec } = parse(await helm(lab.namespace, "template", chart, ...only, ...values)).spec
      .template;
    const pod = JSON.stringify({ apiVersion: "v1", kind: "Pod", metadata: { name: "dry" }, spec });
    return kubectl(lab.namespace, ["create", "--dry-run=server", "--filename=-"], pod);
  };
  await assert.rejects(create(), /must specify requests.cpu/);
  assert.match(await create("virtualLab.resources.requests.cpu=100m"), /created/);
});
