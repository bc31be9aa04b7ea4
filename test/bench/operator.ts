// The operator's latency and memory on the real test cluster: scripts/test long bench-operator [SAMPLES]
import { setTimeout as sleep } from "node:timers/promises";
import { LABELS } from "../../core/cluster/names.ts";
import { KINDS } from "../../operator/kube/kinds.ts";
import { holderOf, terminatedState } from "../../operator/runs/attempt.ts";
import { Installation } from "../cluster/support/installation.ts";
import { on } from "../cluster/support/tiny-suites.ts";
import { eventually } from "../support/eventually.ts";
import { applyToPod, operatorUsage, report, times, UNPLACED } from "./operator-measures.ts";

const SAMPLES = Number(process.argv[2] ?? 100);
const DEVICES = 1000;
const WAITING = 2000;
const IDLE_SECONDS = 20;

const lab = await Installation.create("bench", { values: { runs: { startSeconds: 3600 } } });
const create = (name: string, spec: object) =>
  lab.api.create(KINDS.testRun, { metadata: { name }, spec });

/** By run: when this process first saw its pod, and its container as terminated. */
const [created, terminated] = [new Map<string, number>(), new Map<string, number>()];
lab.history.pods.onChange(({ object }) => {
  const { name } = holderOf(object);
  if (!created.has(name)) created.set(name, performance.now());
  if (terminatedState(object) && !terminated.has(name)) terminated.set(name, performance.now());
});

async function bareWrites(): Promise<number[]> {
  let map = await lab.api.create(KINDS.configMap, { metadata: { name: "bare" }, data: {} });
  const samples = [];
  for (const index of times(300)) {
    const start = performance.now();
    map = await lab.api.replace(KINDS.configMap, {
      ...map,
      data: { text: String(index).padEnd(100) },
    });
    samples.push(performance.now() - start);
  }
  return samples;
}

async function handovers(): Promise<number[]> {
  const names = times(SAMPLES + 1).map((index) => `chain-${index}`);
  for (const name of names) await create(name, on("chain", "pass"));
  for (const name of names) await lab.ends(name, "Passed");
  return names.slice(1).map((name, index) => created.get(name) - terminated.get(names[index]));
}

/** Every object that the operator could write, but for its own lease. */
async function versions(): Promise<Map<string, string>> {
  const kinds = [KINDS.testRun, KINDS.configMap, KINDS.pod, KINDS.secret];
  const lists = [
    ...kinds.map((kind) => lab.api.list(kind)),
    lab.api.list(KINDS.event, { fieldSelector: "source=gsmlab-operator" }),
    lab.api.list(KINDS.lease, { labelSelector: LABELS.runUid }),
  ];
  const objects = (await Promise.all(lists)).flatMap(({ items }) => items);
  return new Map(objects.map(({ metadata }) => [metadata.uid, metadata.resourceVersion]));
}

async function atScale() {
  // A tenth of the devices are held, and the waiting runs are spread evenly over those.
  const busy = times(100).map((index) => `busy-${index}`);
  const spare = times(DEVICES - busy.length - 2).map((index) => `spare-${index}`);
  await lab.addDevices(
    ...busy.map((label) => ({ label, device_resource: "example.org/none" })),
    ...spare,
  );
  for (const label of busy) await create(label, on(label, "pass"));
  const names = times(WAITING).map((index) => `waiting-${index}`);
  for (const [index, name] of names.entries())
    await create(name, on(busy[index % busy.length], "pass"));
  for (const name of names) await lab.waiting(name, /Waiting/);
  await eventually(
    "the last Event",
    async () =>
      (await lab.api.list(KINDS.event, { fieldSelector: "reason=Queued" })).items.length >= WAITING,
  );
  await sleep(3000);

  const idle = await versions();
  await sleep(IDLE_SECONDS * 1000);
  const changed = [...(await versions())].filter(([uid, version]) => idle.get(uid) !== version);
  console.log(`Objects written in ${IDLE_SECONDS} idle seconds: ${changed.length}`);

  report(
    `Apply to pod, ${DEVICES} devices, ${WAITING} waiting`,
    await applyToPod(lab, "scaled", 30),
  );

  const before = names.map((name) => lab.run(name).metadata.resourceVersion);
  await lab.cancel(busy[0]);
  await eventually("the next pod", () => created.has(names[0]));
  await sleep(3000);
  console.log(
    `Statuses rewritten by one release: ${names.filter((name, index) => lab.run(name).metadata.resourceVersion !== before[index]).length}`,
  );

  console.log(`Operator's peak resident memory: ${(await operatorUsage(lab)).peakMegabytes} MB`);
}

try {
  await lab.addDevices("chain", UNPLACED);
  const write = report("One bare ConfigMap write", await bareWrites());
  report("Apply to pod created", await applyToPod(lab, "idle", SAMPLES), write);
  report("Container terminated to next pod created", await handovers(), write);
  await atScale();
} finally {
  await lab.remove();
}
