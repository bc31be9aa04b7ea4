import assert from "node:assert/strict";
import { after, test } from "node:test";
import { KINDS } from "../../../operator/kube/kinds.ts";
import { eventually } from "../../support/eventually.ts";
import { longTest } from "../../support/long.ts";
import { fault, LOCAL_ONLY } from "../support/cluster.ts";
import { Installation, NODES } from "../support/installation.ts";
import { on } from "../support/tiny-suites.ts";

const [near, far] = NODES;
const runs = { leaseSeconds: 12, lostNodeMarginSeconds: 2, stopSeconds: 5 };
const [lab, patient] = await Promise.all([
  Installation.create("nodes", { values: { runs } }),
  Installation.create("outage"),
]);
after(() => Promise.all([lab.remove(), patient.remove()]));
await lab.addDevices(
  { label: "twin", node: far },
  { label: "twin", node: near },
  { label: "far", node: far },
);

test("a cordoned node is avoided, and a run that needs it waits for it", async (t) => {
  t.after(() => lab.kubectl("uncordon", far));
  await lab.kubectl("cordon", far);
  await lab.submit("needs-far", on("far", "pass"));
  await lab.waiting("needs-far", /is cordoned/);
  await lab.submit("either", on("twin", "pass"));
  assert.equal((await lab.ends("either", "Passed")).status.node, near);
  await lab.kubectl("uncordon", far);
  assert.equal((await lab.ends("needs-far", "Passed")).status.node, far);
});

test("a run waits for a node that is short of disk space", LOCAL_ONLY, async (t) => {
  t.after(() => fault("thaw", far));
  // Frozen for less than the grace period, its kubelet neither corrects this nor counts as lost.
  await fault("freeze", far);
  const patch = JSON.stringify({
    status: { conditions: [{ type: "DiskPressure", status: "True" }] },
  });
  await lab.kubectl("patch", "node", far, "--subresource=status", "-p", patch);
  await lab.submit("pressed", on("far", "pass"));
  await lab.waiting("pressed", /is short of disk space/);
  await fault("thaw", far);
  assert.equal((await lab.ends("pressed", "Passed")).status.attempt, 1);
});

test(
  "a runner cut off from the API server stops by itself before its lease ends",
  LOCAL_ONLY,
  async (t) => {
    t.after(() => fault("reconnect-runners", far));
    const run = await lab.start("cut", on("far", "hold"));
    await fault("cut-runners", far);
    const { spec } = await lab.api.get(KINDS.lease, run.status.pod);
    await lab.ends("cut", "Errored", /lost its lease: it could not be renewed/);
    assert.ok(
      lab.history.lifetimes(run)[0].stop <= Date.parse(spec.renewTime) + runs.leaseSeconds * 1000,
    );
  },
);

test(
  "a lost node's run errs and frees what it held, and the node waits for its old pod",
  LOCAL_ONLY,
  async (t) => {
    t.after(() => fault("thaw", far));
    const lost = await lab.start("lost", on("far", "hold"));
    await lab.submit("heir", on("far", "pass"));
    await fault("freeze", far);
    await lab.ends("lost", "Errored", /its node is lost/);
    await lab.waiting("heir", /is not ready/);
    await lab.submit("elsewhere", on("twin", "pass"));
    assert.equal((await lab.ends("elsewhere", "Passed")).status.node, near);

    await fault("thaw", far);
    const heir = await lab.ends("heir", "Passed");
    assert.ok(lab.history.lifetimes(lost)[0].stop <= Date.parse(heir.status.startTime));
    lab.history.assertNoOverlap();
  },
);

longTest("a rehearsal whose node is lost is repeated on another", LOCAL_ONLY, async (t) => {
  t.after(() => Promise.all([fault("thaw", far), lab.kubectl("uncordon", near)]));
  await lab.kubectl("cordon", near);
  await lab.start("moved", on("far", "hold", { rehearse: true }));
  await lab.kubectl("uncordon", near);
  await fault("freeze", far);
  await lab.until("moved", ({ status }) => status.attempt === 2 && status.phase === "Running");
  await lab.open("moved");
  const { status } = await lab.ends("moved", "Passed");
  assert.deepEqual([status.retries[0].node, status.node], [far, near]);
  await fault("thaw", far);
  await lab.kubectl("wait", "--for=condition=Ready", `node/${far}`, "--timeout=120s");
});

test("a restart of the API server harms no run", LOCAL_ONLY, async () => {
  await patient.addDevices("a");
  await patient.start("through", on("a", "hold"));
  await patient.submit("after", on("a", "pass"));
  await fault("restart-api-server");
  await eventually("exec to work again", () =>
    patient.open("through").then(
      () => true,
      () => false,
    ),
  );
  await patient.ends("through", "Passed");
  await patient.ends("after", "Passed");
  assert.equal(patient.history.lifetimes().length, 2);
  patient.history.assertNoOverlap();
});
