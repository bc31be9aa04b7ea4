// Volumes that belong to root, as a new folder on a node or an NFS server does.
import assert from "node:assert/strict";
import { after, test } from "node:test";
import { eventually } from "../../support/eventually.ts";
import { Installation, NODES } from "../support/installation.ts";
import { startShell } from "../support/shell.ts";
import { on } from "../support/tiny-suites.ts";

async function prepare(lab: Installation) {
  const path = `/var/lib/gsmlab-${lab.namespace}`;
  await startShell(lab, { hostPath: { path, type: "DirectoryOrCreate" } }, "/host");
  await lab.exec("shell", "cd /host && mkdir -p artifacts trials/7 && chown -R 0:0 .");

  const storage = { accessModes: ["ReadWriteOnce"], storageClassName: "" };
  const onNode = { key: "kubernetes.io/hostname", operator: "In", values: [NODES[0]] };
  await lab.apply(
    {
      apiVersion: "v1",
      kind: "PersistentVolume",
      metadata: { name: lab.namespace },
      spec: {
        ...storage,
        capacity: { storage: "1Gi" },
        local: { path: `${path}/trials` },
        nodeAffinity: { required: { nodeSelectorTerms: [{ matchExpressions: [onNode] }] } },
      },
    },
    {
      apiVersion: "v1",
      kind: "PersistentVolumeClaim",
      metadata: { name: "trials" },
      spec: { ...storage, volumeName: lab.namespace, resources: { requests: { storage: "1Gi" } } },
    },
  );
  return {
    artifacts: { volume: { emptyDir: null, hostPath: { path: `${path}/artifacts` } } },
    trials: { volume: { persistentVolumeClaim: { claimName: "trials" } } },
  };
}

const lab = await Installation.create("volumes", { prepare, unready: true });
after(async () => {
  await lab.exec("shell", "rm -r /host/artifacts /host/trials");
  await lab.remove();
  await lab.kubectl("delete", "--wait=false", "persistentvolume", lab.namespace);
});
await lab.addDevices("a");

test("while the artifact volume cannot be written, the operator is not Ready and runs wait", async (t) => {
  await lab.submit("early", on("a", "pass"));
  await lab.waiting("early", /uid 10002 cannot write to the artifact volume \(EACCES\)/);
  const readiness = await (await lab.viewer(t))("/readyz");
  assert.equal(readiness.status, 503);
  assert.match(await readiness.text(), /cannot write to the artifact volume/);

  await lab.exec("shell", "chown 10002 /host/artifacts");
  assert.equal((await lab.ends("early", "Passed")).status.artifacts, "Complete");
});

test("a runner keeps its artifacts until a volume that went bad during its run is mended", async () => {
  await lab.start("late", on("a", "hold"));
  await lab.exec("shell", "chown -R 0 /host/artifacts");
  await lab.open("late");
  const isUnready = async () => !(await lab.operatorPods())[0].status.containerStatuses[0].ready;
  await eventually("the operator to notice", isUnready);
  await lab.exec("shell", "chown -R 10002 /host/artifacts");
  assert.equal((await lab.ends("late", "Passed")).status.artifacts, "Complete");
});

test("mounting the trial volume leaves its builds' group and mode alone", async () => {
  assert.equal(await lab.exec("shell", "stat -c '%g %a' /host/trials/7"), "0 755");
});
