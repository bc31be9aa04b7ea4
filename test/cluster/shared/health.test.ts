// Modems behind the main release's real ofono. One of them is not there.
import assert from "node:assert/strict";
import { after, test } from "node:test";
import { LABELS } from "../../../core/cluster/names.ts";
import { KINDS } from "../../../operator/kube/kinds.ts";
import { eventually } from "../../support/eventually.ts";
import { MAIN_NAMESPACE } from "../support/cluster.ts";
import { Installation, NODES } from "../support/installation.ts";
import { content, suite } from "../support/tiny-suites.ts";

const values = {
  runs: { quarantineAfter: 2 },
  runner: { dbusFolder: `/run/gsmlab/${MAIN_NAMESPACE}`, appArmorProfile: { type: "Unconfined" } },
};
const lab = await Installation.create("health", { values });
after(() => lab.remove());

const modem = [
  { label: "dead", path: "/unplugged" },
  { label: "good", path: "/virt11" },
];
await lab.setPool({ modem }, { "default-node": NODES[1] });
const tests = {
  "power.ts": "await (await lab.modem()).info();",
  "wrong.ts": 'await (await lab.modem()).info(); throw new Error("no");',
};
await lab.api.create(KINDS.configMap, suite("power", { resources: { modem: [{}] } }, tests));
await lab.api.create(
  KINDS.configMap,
  content("scenario", "dead", { "dead.conf": "resources:\n  modem:\n  - label: dead\n" }),
);

await lab.api.create(
  KINDS.configMap,
  suite("both", { resources: { modem: [{ times: 2 }] } }, { "a.ts": "" }),
);

const power = (more = {}) => ({ suite: "power", tests: ["power"], ...more });
const health = async () =>
  JSON.parse((await lab.gsmlab("pool", "--json")).stdout).map((device) => device.health);
const labels = ({ resources }) => resources.map(({ label }) => label);

test("a modem that will not power on is a lab error, and the run passes on another", async () => {
  await lab.submit("retried", power());
  const { status } = await lab.ends("retried", "Passed");
  assert.deepEqual(
    [status.attempt, labels(status), status.retries.map(labels)],
    [2, ["good"], [["dead"]]],
  );
  assert.match(status.retries[0].message, /dead/);
  assert.deepEqual(await health(), ["Suspect", "Healthy"]);
});

test("the healthy modem is preferred, and a failed test does not count against it", async () => {
  await lab.submit("wrong", power({ tests: ["wrong"] }));
  const {
    status: { pod },
  } = await lab.until("wrong", ({ status }) => status.pod);
  const [{ securityContext }] = (await eventually("its pod", () => lab.history.pods.get(pod))).spec
    .containers;
  assert.deepEqual(securityContext.appArmorProfile, { type: "Unconfined" });
  const { status } = await lab.ends("wrong", "Failed");
  assert.deepEqual([status.attempt, labels(status)], [1, ["good"]]);
  assert.deepEqual(await health(), ["Suspect", "Healthy"]);
});

test("repeated errors quarantine it, until gsmlab pool clear", async () => {
  await lab.submit("insists", power({ scenarios: ["dead"] }));
  await lab.ends("insists", "Errored", /dead.*No other hardware/);
  await lab.event("DeviceQuarantined", /unplugged.*after 2 lab errors/);
  assert.match((await lab.gsmlab("pool")).stdout, /^modem +dead .* Quarantined: 2 × lab error/m);

  await lab.submit("waits", power({ scenarios: ["dead"] }));
  await lab.waiting("waits", /"dead" is quarantined/);
  assert.equal((await lab.gsmlab("pool", "clear", "ded")).exitCode, 2);
  assert.equal((await lab.gsmlab("pool", "clear", "dead")).exitCode, 0);
  await lab.until("waits", ({ status }) => status.attempt === 1);
});

test("the pool's health check ends a quarantine when it passes, and only then", async () => {
  await lab.ends("waits", "Errored");
  const lastErrorAt = new Date().toISOString();
  const [, { id }] = JSON.parse((await lab.gsmlab("pool", "--json")).stdout);
  const health = { [id]: { errors: 2, lastError: "dead", lastErrorAt, quarantined: true } };
  const ledger = JSON.stringify({ ...(await lab.ledger()), health });
  await lab.api.patch(KINDS.configMap, "gsmlab-ledger", { data: { "ledger.json": ledger } });
  await lab.submit("needs-both", { suite: "both" });
  await lab.waiting("needs-both", /"good" is quarantined/);

  const configure = (text: string) =>
    lab.api.patch(KINDS.configMap, "gsmlab-pool", { data: { "health-check.conf": text } });
  await configure("suites: [check]\nevery: soon\n");
  await lab.event("HealthCheckInvalid", /health-check.conf:2:8: every: expected a time such as/);
  const checks = () =>
    lab.history.runs.values().filter(({ metadata }) => metadata.labels?.[LABELS.healthCheck]);
  assert.deepEqual(checks(), []);

  const check = (body: string) => suite("check", { resources: { modem: [{}] } }, { "a.ts": body });
  await lab.api.create(KINDS.configMap, check(tests["wrong.ts"]));
  await configure("suites: [one, check]\nevery: 2s\n");
  const first = await eventually("a check", () => checks()[0]);
  assert.deepEqual(labels((await lab.ends(first.metadata.name, "Failed")).status), ["good"]);
  assert.equal((await lab.ledger()).health[id].quarantined, true);

  const { metadata, data } = check(tests["power.ts"]);
  await lab.api.patch(KINDS.configMap, metadata.name, { data });
  await lab.event("DeviceRecovered", /virt11.* has passed check-good-/);
  await lab.ends("needs-both", "Passed");
});
