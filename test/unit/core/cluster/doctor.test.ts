import assert from "node:assert/strict";
import { test } from "node:test";
import { examinationSchema } from "../../../../core/cluster/doctor.ts";

const metadata = {
  generateName: "gsmlab-doctor-",
  labels: { "gsmlab.dev/doctor": "true" },
  annotations: {},
};
const POD = { apiVersion: "v1", kind: "Pod", metadata, spec: {} };
const isTaken = (pod) =>
  examinationSchema.safeParse({
    findings: [],
    startSeconds: 1,
    nodes: [{ name: "n", findings: [], pods: [pod] }],
  }).success;

test("doctor takes from the operator only a Pod of its own namespace", () => {
  assert.ok(isTaken(POD));
  for (const change of [
    { kind: "ClusterRoleBinding" },
    { apiVersion: "example.org/v1" },
    // kubectl takes anything with items for a list.
    { items: [POD] },
    { metadata: { ...metadata, namespace: "kube-system" } },
    { metadata: { ...metadata, name: "another" } },
  ])
    assert.ok(!isTaken({ ...POD, ...change }), JSON.stringify(change));
});
