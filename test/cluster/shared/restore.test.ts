// A backup comes back as Velero brings it: with new uids, and without owners or status.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { ANNOTATIONS, LABELS } from "../../../core/cluster/names.ts";
import { isFinal } from "../../../core/cluster/test-run.ts";
import { KINDS } from "../../../operator/kube/kinds.ts";
import { eventually } from "../../support/eventually.ts";
import { Installation } from "../support/installation.ts";
import { on, suite } from "../support/tiny-suites.ts";

const lab = await Installation.create("restore", { values: { runs: { stopSeconds: 1 } } });
after(() => lab.remove());
await lab.addDevices("a", "b", { label: "off", disabled: "yes" });
await lab.api.create(
  KINDS.configMap,
  suite("good", { resources: { ip_address: [{}] } }, { "a.ts": "" }),
);
await lab.api.create(KINDS.testSchedule, {
  metadata: { name: "nightly" },
  spec: { schedule: "@yearly", suites: ["good:on@a"], successfulJobsHistoryLimit: 1 },
});
const scheduled = `nightly-${await lab.trigger("nightly")}-1`;
await lab.submit("failed", on("a", "fail"));
await lab.submit("queued", on("off", "pass"));
await lab.start("running", on("b", "hold"));
const finished = [await lab.ends(scheduled, "Passed"), await lab.ends("failed", "Failed")];

const backup = await eventually("the records", async () => {
  const lists = await Promise.all([lab.api.list(KINDS.testRun), lab.api.list(KINDS.testSchedule)]);
  const objects = lists.flatMap(({ items }) => items);
  const records = objects.map(({ metadata }) => metadata.annotations?.[ANNOTATIONS.record]);
  const isWhole = records.filter(Boolean).length === 4 && records.at(-1).includes("1/1 passed");
  return (
    isWhole &&
    objects.map(({ apiVersion, kind, metadata: { name, labels, annotations }, spec }) => ({
      apiVersion,
      kind,
      metadata: { name, labels, annotations },
      spec,
    }))
  );
});

// The new cluster's operator starts on the old volume, before any object is back.
const { metadata: operator } = await lab.readyOperator();
await lab.signal(operator.name, "STOP");
await lab.kubectl("delete", "testschedules,testruns", "--all");
await lab.signal(operator.name, "KILL");
await eventually("the operator's first sweep", async () =>
  /artifacts without a TestRun are kept/.test(
    await lab.kubectl("logs", operator.name).catch(() => ""),
  ),
);
await lab.readyOperator();
const podsBefore = lab.history.lifetimes().length;
await lab.apply(...backup);

const restored = async (name: string) => {
  const { uid } = (await lab.api.get(KINDS.testRun, name)).metadata;
  await eventually(`the new ${name}`, () => lab.run(name)?.metadata.uid === uid);
  return lab.until(name, ({ status }) => status.phase);
};

test("a finished run has its status and artifacts again", async () => {
  for (const before of finished) {
    const run = await restored(before.metadata.name);
    assert.notEqual(run.metadata.uid, before.metadata.uid);
    assert.deepEqual(run.status, before.status);
    const report = readFileSync(join(await lab.download(run.metadata.name), "junit.xml"), "utf8");
    assert.match(report, /<testcase /);
  }
});

test("a run that was under way ends, one that had not started waits, and nothing runs", async () => {
  await restored("running");
  await lab.ends("running", "Errored", /Restored from a backup/);
  assert.equal((await restored("queued")).status.phase, "Queued");
  await lab.scheduleStatus(
    "nightly",
    ({ conditions, lastResult }) => conditions && lastResult === "1/1 passed",
  );
  assert.equal((await lab.api.list(KINDS.testRun)).items.length, 4, "the trigger is not repeated");
  assert.equal(lab.history.lifetimes().length, podsBefore);
});

test("a copy under another name is a new run", async () => {
  const original = backup.find(({ metadata }) => metadata.name === "failed");
  await lab.apply({ ...original, metadata: { ...original.metadata, name: "copy" } });
  const copy = await lab.until("copy", isFinal);
  assert.equal(lab.history.lifetimes(copy).length, 1);
});

test("after its next slot, the schedule's history limit covers the restored runs", async () => {
  await lab.ends(`nightly-${await lab.trigger("nightly")}-1`, "Passed");
  const folders = () => lab.exec(operator.name, `ls /var/lib/gsmlab/runs/${lab.namespace}`);
  await eventually(
    "the old slot's folder to go",
    async () => !(await folders()).includes(finished[0].metadata.uid),
  );
  assert.equal(lab.run(scheduled), undefined);
  assert.match(await folders(), new RegExp(finished[1].metadata.uid));
});

test("so it does a run that was still queued, and a follow-up goes with the run that failed", async () => {
  const { metadata, ...original } = backup.find(({ metadata }) => metadata.name === scheduled);
  const asRestored = (name, labels) => ({ ...original, metadata: { name, labels } });
  const followUp = `${scheduled}-triage-5c1f0e-1`;
  await lab.apply(
    asRestored(followUp, { [LABELS.triage]: finished[0].metadata.uid }),
    asRestored(scheduled, metadata.labels),
    asRestored("my-copy", metadata.labels),
  );
  await lab.ends("my-copy", "Passed");
  await eventually("both to go", () => !lab.run(scheduled) && !lab.run(followUp), 30);
  assert.ok(lab.run("my-copy"));
});
