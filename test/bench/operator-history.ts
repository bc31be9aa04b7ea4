// The operator with a month of nights behind it: npm run bench:history [RUNS] [IDLE_SECONDS]
import { loadavg } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { ANNOTATIONS, LABELS } from "../../core/api/names.ts";
import { slotName } from "../../core/api/test-schedule.ts";
import { KINDS, referenceTo } from "../../operator/kube/kinds.ts";
import { Installation } from "../cluster/support/installation.ts";
import { eventually } from "../support/eventually.ts";
import { applyToPod, operatorUsage, report, times, UNPLACED } from "./operator-measures.ts";

const RUNS = Number(process.argv[2] ?? 6000);
/** The default takes in one of the full lists that the operator makes every ten minutes. */
const IDLE_SECONDS = Number(process.argv[3] ?? 600);
const ENTRIES = 200;
const NIGHTS = 30;
const DAY_MS = 86_400_000;
const SCHEDULES = Math.ceil(RUNS / (ENTRIES * NIGHTS));
const DEVICES = times(9).map((index) => `device-${index}`);

// As docs/operations.md says to set it.
const memory = `${Math.max(512, Math.ceil((RUNS / 1000) * 16) + 256)}Mi`;
const values = { operator: { resources: { limits: { memory } } }, runs: { startSeconds: 3600 } };
const lab = await Installation.create("history", { values });
const ends = [];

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

async function makeHistory() {
  const devices = JSON.parse((await lab.gsmlab("pool", "--json")).stdout);
  const resources = devices.slice(1).map(({ kind, id, label }) => ({ kind, id, label }));
  const schedules = [];
  for (const name of times(SCHEDULES).map((index) => `nightly-${index}`))
    schedules.push(
      await lab.api.create(KINDS.testSchedule, {
        metadata: { name },
        spec: { schedule: "@yearly", suites: ["one"] },
      }),
    );
  const now = Date.now();
  const make = async (index: number) => {
    const [entry, night] = [index % ENTRIES, Math.floor(index / ENTRIES) % NIGHTS];
    const schedule = schedules[Math.floor(index / (ENTRIES * NIGHTS))];
    const begun = now - (night + 0.5) * DAY_MS;
    const slot = slotName(new Date(begun));
    const run = await lab.api.create(KINDS.testRun, {
      metadata: {
        name: `${schedule.metadata.name}-${slot}-${entry + 1}`,
        labels: { [LABELS.schedule]: schedule.metadata.name, [LABELS.slot]: slot },
        ownerReferences: [referenceTo(KINDS.testSchedule, schedule)],
      },
      spec: {
        suite: "sms",
        scenarios: [`cell-${entry}`, "cipher-a51"],
        priority: -10,
        timeout: "30m",
      },
    });
    const status = statusOf(index + night, begun + entry * 100_000, resources);
    await lab.api.replace(KINDS.testRun, { ...run, status }, "status");
  };
  const indices = times(RUNS).values();
  await Promise.all(
    times(8).map(async () => {
      for (const index of indices) await make(index);
    }),
  );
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
  for (const path of paths) {
    const samples = [];
    for (const _ of times(10)) {
      const start = performance.now();
      const response = await get(path);
      await response.arrayBuffer();
      if (!response.ok) throw new Error(`${path} answered ${response.status}`);
      samples.push(performance.now() - start);
    }
    report(`GET ${path}`, samples);
  }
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
  await applyToPod(lab, "warm", 5);
  report("Apply to pod created, in an empty lab", await applyToPod(lab, "empty", 30));

  await lab.scaleOperator(0);
  await makeHistory();
  const start = performance.now();
  await lab.scaleOperator(1);
  await lab.readyOperator();
  const since = () => `${((performance.now() - start) / 1000).toFixed(0)} s`;
  console.log(`With ${RUNS} finished runs, a new operator is Ready in ${since()}`);
  const isRecorded = ({ metadata }) => metadata.annotations?.[ANNOTATIONS.record];
  await eventually("every run's record", () => lab.history.runs.values().every(isRecorded), RUNS);
  console.log(`It has written their records, as after an upgrade, in ${since()}`);

  await applyToPod(lab, "warm-again", 5);
  report(`Apply to pod created, with ${RUNS} finished runs`, await applyToPod(lab, "full", 30));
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
}
