// The operator with a month of nights behind it, on the local cluster:
//   scripts/test long bench-history [--runs 6000] [--idle-seconds 600] [--upgrade]
// With --upgrade it finds the runs as the first release left them, each with its pod.
import { loadavg } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { parseArgs } from "node:util";
import { KINDS } from "../../operator/kube/kinds.ts";
import { Installation } from "../cluster/support/installation.ts";
import { eventually } from "../support/eventually.ts";
import { addFinishedRuns, removeAllRuns } from "./finished-runs.ts";
import { applyToPod, operatorUsage, report, times, UNPLACED } from "./operator-measures.ts";

const { values: flags } = parseArgs({
  options: {
    runs: { type: "string", default: "6000" },
    // The default takes in one of the full lists that the operator makes every ten minutes.
    "idle-seconds": { type: "string", default: "600" },
    upgrade: { type: "boolean" },
  },
});
const [RUNS, IDLE_SECONDS] = [flags.runs, flags["idle-seconds"]].map(Number);
const DEVICES = times(9).map((index) => `device-${index}`);

// As docs/operations.md says to set it.
const memory = `${Math.max(512, Math.ceil((RUNS / 1000) * 16) + 256)}Mi`;
const values = { operator: { resources: { limits: { memory } } }, runs: { startSeconds: 3600 } };
const lab = await Installation.create("history", { values });
const ends = [];

/** Also prints the operator's own CPU time, which a busy machine does not stretch. */
async function measure(what: string, sample: () => Promise<number[]>) {
  const before = await operatorUsage(lab);
  const samples = await sample();
  const cpuMs = ((await operatorUsage(lab)).cpuSeconds - before.cpuSeconds) * 1000;
  report(`${what} (${(cpuMs / samples.length).toFixed(0)} ms of CPU each)`, samples);
}

async function measureGrants(prefix: string, what: string) {
  await applyToPod(lab, `warm-${prefix}`, 5);
  await measure(`Apply to pod created, ${what}`, () => applyToPod(lab, prefix, 30));
}

async function measurePages() {
  const get = await lab.viewer({ after: (end) => ends.push(end) });
  const { name } = lab.history.runs
    .values()
    .find(({ metadata }) => metadata.ownerReferences).metadata;
  const paths = [
    "/",
    "/?text=timed+out&page=2",
    "/queue",
    "/lab",
    "/lab?hours=168",
    "/lab?hours=2160",
    "/schedules",
    "/schedules/nightly-0",
    `/runs/${name}`,
    "/metrics",
  ];
  const fetchTimes = async (path: string) => {
    const samples = [];
    for (const _ of times(10)) {
      const start = performance.now();
      const response = await get(path);
      await response.arrayBuffer();
      if (!response.ok) throw new Error(`${path} answered ${response.status}`);
      samples.push(performance.now() - start);
    }
    return samples;
  };
  for (const path of paths) await measure(`GET ${path}`, () => fetchTimes(path));
}

/** From the trigger until all its runs exist and say what they wait for. */
async function measureLargeSlot() {
  const labels = times(1000).map((index) => `off-${index}`);
  await lab.addDevices(...labels.map((label) => ({ label, disabled: "yes" })));
  const spec = { schedule: "@yearly", suites: labels.map((label) => `one:on@${label}`) };
  await lab.api.create(KINDS.testSchedule, { metadata: { name: "large" }, spec });
  const [start, before] = [performance.now(), await operatorUsage(lab)];
  const slot = await lab.trigger("large");
  for (const index of times(labels.length))
    await lab.waiting(`large-${slot}-${String(index + 1).padStart(4, "0")}`, /disabled/);
  const seconds = (performance.now() - start) / 1000;
  const cpu = (await operatorUsage(lab)).cpuSeconds - before.cpuSeconds;
  console.log(
    `A slot of 1,000 different entries is queued in ${seconds.toFixed(0)} s, with ${cpu.toFixed(1)} s of CPU`,
  );
}

try {
  await lab.addDevices(UNPLACED, ...DEVICES);
  let aPod;
  lab.history.pods.onChange(({ object }) => (aPod ??= object));
  await measureGrants("empty", "in an empty lab");

  await lab.scaleOperator(0);
  await addFinishedRuns(lab, RUNS, flags.upgrade && aPod);
  await eventually(
    "the API server to serve them",
    () => lab.history.runs.values().length >= RUNS,
    600,
  );
  const start = performance.now();
  await lab.scaleOperator(1);
  await lab.kubectl("rollout", "status", "deployment/gsmlab-operator", "--timeout=10m");
  const since = () => `${((performance.now() - start) / 1000).toFixed(0)} s`;
  console.log(`With ${RUNS} finished runs, a new operator is Ready in ${since()}`);
  const { name } = (await lab.readyOperator()).metadata;
  const isTidy = async () => {
    await sleep(5000);
    const records = await lab.exec(name, `ls /var/lib/gsmlab/runs/${lab.namespace} | wc -l`);
    return Number(records) >= RUNS && lab.history.pods.values().length === 0;
  };
  await eventually("a record of each run, and no pod", isTidy, RUNS);
  const { cpuSeconds } = await operatorUsage(lab);
  console.log(
    `It has recorded them all and removed their pods in ${since()}, with ${cpuSeconds} s of CPU`,
  );

  await measureGrants("full", `with ${RUNS} finished runs`);
  await measurePages();
  const before = await operatorUsage(lab);
  await sleep(IDLE_SECONDS * 1000);
  const after = await operatorUsage(lab);
  const percent = ((after.cpuSeconds - before.cpuSeconds) / IDLE_SECONDS) * 100;
  console.log(`Idle for ${IDLE_SECONDS} s: ${percent.toFixed(2)}% of a core`);
  console.log(`Peak resident memory: ${after.peakMegabytes} MB, under a limit of ${memory}`);
  await measureLargeSlot();
  console.log(
    `Load average: ${loadavg()
      .map((load) => load.toFixed(1))
      .join(", ")}`,
  );
} finally {
  for (const end of ends) end();
  await lab.remove();
  await removeAllRuns(lab);
}
