// Modems behind the main release's real ofono. One of them is not there.
import assert from "node:assert/strict";
import { after, test } from "node:test";
import { KINDS } from "../../../operator/kube/kinds.ts";
import { MAIN_NAMESPACE } from "../support/cluster.ts";
import { Installation, NODES } from "../support/installation.ts";
import { content, suite } from "../support/tiny-suites.ts";

const values = {
  runs: { quarantineAfter: 2 },
  runner: { dbusFolder: `/run/gsmlab/${MAIN_NAMESPACE}` },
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
