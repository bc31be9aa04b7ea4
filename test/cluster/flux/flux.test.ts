// examples/gitops under real Flux: scripts/test long flux
import assert from "node:assert/strict";
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { parseAllDocuments } from "yaml";
import { ANNOTATIONS, API_VERSION, POOL_CONFIG_MAP } from "../../../core/cluster/names.ts";
import { isFinal } from "../../../core/cluster/test-run.ts";
import { slotOf } from "../../../core/cluster/test-schedule.ts";
import { packagePath } from "../../../core/package-files.ts";
import { KINDS } from "../../../operator/kube/kinds.ts";
import { eventually } from "../../support/eventually.ts";
import { Installation, NODES } from "../support/installation.ts";
import { on, suite } from "../support/tiny-suites.ts";
import { startFlux } from "./controllers.ts";
import { GitServer } from "./git-server.ts";

/** Each run is the whole `sms` suite, in the virtual lab's real time. */
const SUITE_SECONDS = 600;
const LAB = "examples/gitops/lab";
const KUSTOMIZATION = {
  apiVersion: "kustomize.toolkit.fluxcd.io/v1",
  kind: "Kustomization",
  plural: "kustomizations",
};
const example = Object.fromEntries(
  parseAllDocuments(readFileSync(packagePath("examples/gitops/flux/gsmlab.yaml"), "utf8"))
    .map((each) => each.toJS())
    .map((object) => [object.kind, object]),
);

// The main release has its virtual lab on the other node.
const lab = await Installation.create("flux", {
  values: { virtualLab: { ...example.HelmRelease.spec.values.virtualLab, node: NODES[0] } },
  prepare: ({ api }) => api.delete(KINDS.configMap, POOL_CONFIG_MAP).then(() => ({})),
});
const git = new GitServer();
await git.start();
const stopFlux = await startFlux(lab.namespace);
after(async () => {
  await lab.kubectl("delete", "kustomizations,gitrepositories", "--all", "--timeout=60s");
  git.stop();
  await Promise.all([stopFlux(), lab.remove()]);
});

/** The example's object, in this namespace and in a hurry. */
function applyExample(kind: string, spec: object, name = example[kind].metadata.name) {
  return lab.apply({
    ...example[kind],
    metadata: { name },
    spec: { ...example[kind].spec, interval: "2s", ...spec },
  });
}

const kustomize = (path: string, spec = {}) =>
  applyExample(
    "Kustomization",
    { path, targetNamespace: lab.namespace, retryInterval: "2s", timeout: "2m", ...spec },
    path,
  );
const aTestRun = (name: string, spec: object) => ({
  apiVersion: API_VERSION,
  kind: "TestRun",
  metadata: { name },
  spec,
});
const aConfigMap = (name: string, value: string) => ({
  apiVersion: "v1",
  kind: "ConfigMap",
  metadata: { name },
  data: { value },
});

async function kustomization(name: string, condition: (status, ready) => unknown) {
  let status;
  const look = async () => {
    ({ status } = await lab.api.get(KUSTOMIZATION, name));
    return condition(status, status.conditions?.find(({ type }) => type === "Ready") ?? {});
  };
  await eventually(() => `${name} to meet ${condition}. It is: ${JSON.stringify(status)}`, look);
}

const applied = (name: string, revision: string) =>
  kustomization(
    name,
    (status, ready) => status.lastAppliedRevision === revision && ready.status === "True",
  );

test("a pushed lab and schedule fire a slot that passes", async () => {
  cpSync(packagePath(LAB), join(git.clone, LAB), { recursive: true });
  const first = await git.push({
    [`${LAB}/kustomization.yaml`]: (text) =>
      text
        .replace("namespace: gsmlab", `namespace: ${lab.namespace}`)
        .replace("# literals: [default-node=lab-1]", `literals: [default-node=${NODES[0]}]`),
    [`${LAB}/nightly.yaml`]: (text) => text.replace("30 3 * * *", "@yearly"),
  });
  await applyExample("GitRepository", { url: git.url });
  await applyExample("Kustomization", {});
  await applied("gsmlab-lab", first);
  await lab.kubectl(
    "wait",
    "--for=jsonpath={.status.numberReady}=1",
    "daemonset/gsmlab-virtual-lab",
    "--timeout=180s",
  );

  const minute = (new Date().getUTCMinutes() + 1) % 60;
  const hourly = (text) => text.replace("@yearly", `${minute} * * * *`);
  await applied("gsmlab-lab", await git.push({ [`${LAB}/nightly.yaml`]: hourly }));
  const { active } = await lab.scheduleStatus("nightly", (status) => status.active?.length);
  for (const number of [1, 2])
    await lab.until(`nightly-${active[0].slot}-${number}`, isFinal, SUITE_SECONDS);
  const { lastResult } = await lab.scheduleStatus("nightly", (status) => status.lastResult);
  assert.equal(lastResult, "2/2 passed");
});

test("a pushed pool edit arrives, and starts the run that waited for it", async () => {
  const entry = (traits) => `ip_address:\n- { addr: 127.0.1.99, label: new${traits} }\n`;
  const edit = (from, to) =>
    git.push({ [`${LAB}/resources.conf`]: (text) => text.replace(from, to) });
  await applied("gsmlab-lab", await edit("ip_address:\n", entry(", disabled: repair")));
  await lab.submit("waits", on("new", "pass"));
  await lab.waiting("waits", /"new" is disabled \(repair\)/);
  await edit(entry(", disabled: repair"), entry(""));
  await lab.ends("waits", "Passed");
});

test("a TestRun holds back a dependent Kustomization while it runs and if it fails", async () => {
  const isDeployed = async () => (await lab.api.get(KINDS.configMap, "deployed")) !== undefined;
  const isHeldBack = () =>
    kustomization("deploy", (_, ready) => ready.reason === "DependencyNotReady");
  await git.push({
    "gate/run.yaml": aTestRun("gate-1", on("new", "fail")),
    "deploy/map.yaml": aConfigMap("deployed", "1"),
  });
  await kustomize("gate");
  await kustomize("deploy", { dependsOn: [{ name: "gate" }] });
  await lab.ends("gate-1", "Failed");
  await kustomization(
    "gate",
    (_, { reason, message }) =>
      reason === "HealthCheckFailed" && /gate-1 status: 'Failed'/.test(message),
  );
  await isHeldBack();
  assert.equal(await isDeployed(), false);

  const mended = await git.push({ "gate/run.yaml": aTestRun("gate-2", on("new", "hold")) });
  await lab.testing("gate-2");
  await isHeldBack();
  assert.equal(await isDeployed(), false);
  await lab.open("gate-2");
  await applied("deploy", mended);
  assert.equal(await isDeployed(), true);
});

async function cancelUnderFlux(name: string, cancel: () => Promise<unknown>) {
  await git.push({ [`${name}/run.yaml`]: aTestRun(name, on("new", "hold")) });
  await kustomize(name, { wait: false });
  await lab.testing(name);
  await cancel();
  await lab.ends(name, "Cancelled");
  await applied(name, await git.push({ [`${name}/map.yaml`]: aConfigMap(name, "later") }));
  return lab.api.get(KINDS.testRun, name);
}

test("Flux leaves gsmlab cancel alone, and goes on applying", async () => {
  const { metadata, spec } = await cancelUnderFlux("own", () => lab.gsmlab("cancel", "own"));
  assert.deepEqual([spec.cancel, metadata.generation], [true, 2]);
});

test("a cancellation by kubectl does not block it either, and the run stays cancelled", async () => {
  const patch = ["patch", "testrun", "bare", "--type=merge", "-p", '{"spec":{"cancel":true}}'];
  const { spec, status } = await cancelUnderFlux("bare", () => lab.kubectl(...patch));
  assert.deepEqual([spec.cancel, status.phase], [undefined, "Cancelled"]);
});

test("gsmlab trigger starts one slot, and Flux undoes nothing of it", async () => {
  await lab.api.create(
    KINDS.configMap,
    suite("quick", { resources: { ip_address: [{}] } }, { "a.ts": "" }),
  );
  await applied("gsmlab-lab", await git.push({ [`${LAB}/default-suites.conf`]: "- quick\n" }));
  const slots = () => new Set(lab.history.runs.values().map(slotOf).filter(Boolean));
  const before = slots();
  const slot = await lab.trigger("nightly");
  const edit = (text) => text.replace("priority: -10", "priority: -5");
  await applied("gsmlab-lab", await git.push({ [`${LAB}/nightly.yaml`]: edit }));
  const { lastResult } = await lab.scheduleStatus("nightly", ({ lastSlot }) => lastSlot === slot);
  assert.equal(lastResult, "1/1 passed");

  const { metadata, status } = await lab.api.get(KINDS.testSchedule, "nightly");
  assert.equal(metadata.annotations[ANNOTATIONS.trigger], status.lastTrigger);
  assert.ok(metadata.annotations[ANNOTATIONS.record]);
  assert.deepEqual(slots(), new Set([...before, slot]));
});
