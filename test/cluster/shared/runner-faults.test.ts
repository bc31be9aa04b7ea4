import assert from "node:assert/strict";
import { after, describe, test } from "node:test";
import { KINDS } from "../../../operator/kube/kinds.ts";
import { eventually } from "../../support/eventually.ts";
import { Installation } from "../support/installation.ts";
import { on } from "../support/tiny-suites.ts";

const runs = { leaseSeconds: 18, lostNodeMarginSeconds: 2, stopSeconds: 12 };
const lab = await Installation.create("runner", { values: { runs } });
after(() => lab.remove());

/** Starts a run that holds the device `name`, with another waiting behind it. */
async function contested(name: string) {
  await lab.addDevices(name);
  const run = await lab.start(name, on(name, "hold"));
  await lab.submit(`${name}-next`, on(name, "pass"));
  await lab.waiting(`${name}-next`, /held by/);
  return run;
}

async function assertHandedOver(run) {
  const next = await lab.ends(`${run.metadata.name}-next`, "Passed");
  const [[first, ...more], [second]] = [run, next].map((each) => lab.history.lifetimes(each));
  assert.deepEqual(more, [], "it ran once");
  assert.ok(first.stop <= second.start, JSON.stringify([first, second]));
}

describe(
  "the next run gets the device only after a runner has stopped that was",
  { concurrency: true },
  () => {
    test("killed", async () => {
      const run = await contested("killed");
      await lab.signal(run.status.pod, "KILL");
      await lab.ends("killed", "Errored", /died with exit status 137/);
      await assertHandedOver(run);
    });

    test("frozen", async () => {
      const run = await contested("frozen");
      await lab.signal(run.status.pod, "STOP");
      await lab.ends("frozen", "Errored", /stopped renewing its lease/);
      await assertHandedOver(run);
    });

    test("cancelled, and slow to stop", async () => {
      const run = await contested("slow");
      await lab.signal(run.status.pod, "STOP");
      await lab.cancel("slow");
      await lab.ends("slow", "Cancelled");
      await assertHandedOver(run);
    });

    test("evicted", async () => {
      const run = await contested("evicted");
      await lab.evict(run.status.pod);
      await lab.ends("evicted", "Errored", /was evicted/);
      await assertHandedOver(run);
    });

    test("robbed of its lease", async () => {
      const run = await contested("robbed");
      await lab.api.delete(KINDS.lease, run.status.pod);
      await lab.ends("robbed", "Errored", /lease/);
      await assertHandedOver(run);
    });

    test("deleted with its TestRun, whose name is then used again", async () => {
      const run = await contested("reborn");
      await lab.signal(run.status.pod, "STOP");
      await lab.api.delete(KINDS.testRun, "reborn");
      await lab.submit("reborn", on("reborn", "pass"));
      const reborn = await lab.ends("reborn", "Passed");
      await assertHandedOver(run);
      assert.notEqual(reborn.status.pod, run.status.pod);
      assert.equal(reborn.status.attempt, 1);
    });

    test("called ended by a kubelet that had lost track of it", async () => {
      const run = await contested("untracked");
      const { pod } = run.status;
      await lab.signal(pod, "STOP");
      const { spec } = await lab.api.get(KINDS.lease, pod);
      const terminated = { exitCode: 137, reason: "ContainerStatusUnknown" };
      const patch = [
        { op: "replace", path: "/status/containerStatuses/0/state", value: { terminated } },
      ];
      await lab.kubectl(
        "patch",
        "pod",
        pod,
        "--subresource=status",
        "--type=json",
        "-p",
        JSON.stringify(patch),
      );
      await lab.ends("untracked", "Errored", /lost track of its container/);
      const next = await lab.ends("untracked-next", "Passed");
      const leaseEnd = Date.parse(spec.renewTime) + runs.leaseSeconds * 1000;
      const { stop = Infinity } = lab.history.lifetimes(run)[0];
      assert.ok(Date.parse(next.status.startTime) >= Math.min(stop, leaseEnd));
    });

    test("deleted by force, which leaves only its lease to go by", async () => {
      const run = await contested("forced");
      const { spec } = await lab.api.get(KINDS.lease, run.status.pod);
      await lab.kubectl("delete", "pod", run.status.pod, "--force", "--grace-period=0");
      await lab.ends("forced", "Errored", /pod was deleted/);
      const next = await lab.ends("forced-next", "Passed");
      const quietMs = Date.parse(next.status.startTime) - Date.parse(spec.renewTime);
      assert.ok(
        quietMs >= (runs.leaseSeconds + runs.lostNodeMarginSeconds) * 1000,
        `${quietMs} ms`,
      );
    });
  },
);

test("an ended attempt leaves no object, and a killed runner's log is among its artifacts", async () => {
  const selector = `metadata.name=${lab.run("killed").status.pod}`;
  const kinds = "secret,role,rolebinding,serviceaccount,lease,pod";
  await eventually(
    "the attempt's objects to go",
    async () =>
      (await lab.kubectl("get", kinds, "--field-selector", selector, "-o", "name")) === "",
  );
  assert.match((await lab.gsmlab("logs", "killed")).stdout, /hold.ts: started/);
});

test("deleting the namespace stops its runners, and nothing holds it up", async () => {
  const run = await contested("doomed");
  await lab.kubectl("delete", "namespace", lab.namespace, "--timeout=120s");
  assert.ok(lab.history.lifetimes(run)[0].stop, "the kubelet reported the runner's end");
});
