// A lab's history, put straight into the local cluster's etcd.
import { randomUUID } from "node:crypto";
import { execa } from "execa";
import { ANNOTATIONS, API_VERSION, LABELS } from "../../core/cluster/names.ts";
import { slotName } from "../../core/cluster/test-schedule.ts";
import { packagePath } from "../../core/package-files.ts";
import { KINDS, referenceTo } from "../../operator/kube/kinds.ts";
import { holderOf } from "../../operator/runs/attempt.ts";
import { markOf } from "../../operator/runs/record.ts";
import type { Installation } from "../cluster/support/installation.ts";
import { times } from "./operator-measures.ts";

const ENTRIES = 200;
const NIGHTS = 30;
const DAY_MS = 86_400_000;

const etcd = (args: string[], input?: Iterable<string>) =>
  execa(
    "ip",
    [
      "netns",
      "exec",
      "gsmlab-cp",
      process.execPath,
      packagePath("test/cluster/local/etcd.ts"),
      ...args,
    ],
    { stdin: input ?? "ignore" },
  );
const runsKey = ({ namespace }: Installation) => `/registry/gsmlab.dev/testruns/${namespace}`;

/**
 * Thirty nights of 200 runs for each schedule. With `keptPod`, they are as the first release left
 * them: without a record, and each with a pod like that one.
 */
export async function addFinishedRuns(lab: Installation, count: number, keptPod?) {
  const { namespace } = lab;
  const devices = JSON.parse((await lab.gsmlab("pool", "--json")).stdout);
  const resources = devices.slice(1).map(({ kind, id, label }) => ({ kind, id, label }));
  const schedules = [];
  for (const index of times(Math.ceil(count / (ENTRIES * NIGHTS)))) {
    const draft = {
      metadata: { name: `nightly-${index}` },
      spec: { schedule: "@yearly", suites: ["one"] },
    };
    schedules.push(await lab.api.create(KINDS.testSchedule, draft));
  }
  const now = Date.now();
  function* lines() {
    for (const index of times(count)) {
      const [entry, night] = [index % ENTRIES, Math.floor(index / ENTRIES) % NIGHTS];
      const schedule = schedules[Math.floor(index / (ENTRIES * NIGHTS))];
      const begun = new Date(now - (night + 0.5) * DAY_MS);
      const name = `${schedule.metadata.name}-${slotName(begun)}-${entry + 1}`;
      const run = {
        apiVersion: API_VERSION,
        kind: "TestRun",
        metadata: {
          ...{ name, namespace, uid: randomUUID(), generation: 1, creationTimestamp: begun },
          labels: { [LABELS.schedule]: schedule.metadata.name, [LABELS.slot]: slotName(begun) },
          ownerReferences: [referenceTo(KINDS.testSchedule, schedule)],
        },
        spec: {
          suite: "sms",
          scenarios: [`cell-${entry}`, "cipher-a51"],
          priority: -10,
          timeout: "30m",
        },
        status: statusOf(index + night, begun.getTime() + entry * 100_000, resources),
      };
      if (!keptPod) run.metadata.annotations = { [ANNOTATIONS.record]: markOf(run) };
      else
        yield `${JSON.stringify([`/registry/pods/${namespace}/${name}`, podOf(run, keptPod)])}\n`;
      yield `${JSON.stringify([`${runsKey(lab)}/${name}`, run])}\n`;
    }
  }
  await etcd(["put"], lines());
}

export function removeAllRuns(lab: Installation) {
  return etcd(["delete", runsKey(lab)]);
}

function podOf(run, model) {
  const { name, namespace, uid, creationTimestamp } = run.metadata;
  const { phase: outcome, message, counts, tests, artifacts } = run.status;
  const verdict = { version: 1, outcome, message, counts, tests, artifacts, faults: [] };
  const state = { terminated: { exitCode: 0, message: JSON.stringify(verdict) } };
  return {
    apiVersion: "v1",
    kind: "Pod",
    metadata: {
      ...{ name, namespace, uid: randomUUID(), creationTimestamp },
      labels: { [LABELS.runUid]: uid },
      annotations: { [ANNOTATIONS.holder]: JSON.stringify({ ...holderOf(model), name, uid }) },
      ownerReferences: [referenceTo(KINDS.testRun, run)],
    },
    spec: model.spec,
    status: { phase: "Succeeded", containerStatuses: [{ name: "runner", state }] },
  };
}

/** As a run of five tests on nine devices leaves it. One in ten has failed. */
function statusOf(index: number, start: number, resources: object[]) {
  const failed = index % 10 === 9 ? 1 : 0;
  const failure = `mo_mt_sms.ts: Timed out after 60 s waiting for the SMS from ${1000 + index}`;
  const [phase, message] = failed ? ["Failed", failure] : ["Passed", "5 tests passed"];
  const [startTime, endTime] = [start, start + 95_000].map((ms) => new Date(ms).toISOString());
  const condition = { reason: phase, message, lastTransitionTime: endTime };
  const tests = times(5).map((n) => ({
    name: `mo_mt_sms_${n}.ts`,
    durationMs: 19_000 + index,
    ...(n < failed ? { outcome: "failed", message } : { outcome: "passed" }),
  }));
  return {
    ...{ phase, message, startTime, endTime, duration: "1m35s", observedGeneration: 1 },
    ...{ attempt: 1, node: "node-1", pod: `nightly-${start}-${index}-0123abcd-1`, resources },
    ...{ tests, passed: `${5 - failed}/5`, artifacts: "Complete", trial: `build-${start}` },
    imageDigest: `example.org/gsmlab-runner@sha256:${"0123456789abcdef".repeat(4)}`,
    counts: { total: 5, passed: 5 - failed, failed, errored: 0, skipped: 0 },
    conditions: [
      { ...condition, type: "Ready", status: failed ? "False" : "True" },
      ...(failed ? [{ ...condition, type: "Stalled", status: "True" }] : []),
    ],
  };
}
