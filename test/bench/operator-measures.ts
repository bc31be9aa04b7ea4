// What the operator's benchmarks measure, and how they print it.
import { setTimeout as sleep } from "node:timers/promises";
import { KINDS } from "../../operator/kube/kinds.ts";
import { holderOf } from "../../operator/runs/attempt.ts";
import type { Installation } from "../cluster/support/installation.ts";
import { on } from "../cluster/support/tiny-suites.ts";
import { eventually } from "../support/eventually.ts";

const TICKS_PER_SECOND = 100;

/** No node can take a pod with this device, so that a sample does not cost a container. */
export const UNPLACED = { label: "unplaced", device_resource: "example.org/none" };

export const times = (length: number) => Array.from({ length }, (_, index) => index);

export function report(what: string, samples: number[], unit?: number): number {
  const sorted = samples.toSorted((a, b) => a - b);
  const [p50, p99] = [0.5, 0.99].map((share) => sorted[Math.ceil(sorted.length * share) - 1]);
  const writes = unit ? ` = ${(p50 / unit).toFixed(1)} writes` : "";
  console.log(
    `${what}: p50 ${p50.toFixed(1)} ms${writes}, p99 ${p99.toFixed(1)} ms (n = ${sorted.length})`,
  );
  return p50;
}

export async function applyToPod(lab: Installation, prefix: string, count: number) {
  const samples = [];
  for (const name of times(count).map((index) => `${prefix}-${index}`)) {
    let createdAt;
    const stop = lab.history.pods.onChange(({ object }) => {
      if (holderOf(object).name === name) createdAt ??= performance.now();
    });
    const start = performance.now();
    const spec = on(UNPLACED.label, "pass");
    const run = await lab.api.create(KINDS.testRun, { metadata: { name }, spec });
    samples.push((await eventually(`the pod of ${name}`, () => createdAt)) - start);
    stop();
    await lab.cancel(name);
    await lab.released(run);
    await sleep(700);
  }
  return samples;
}

/** Of the operator's process, since it started. */
export async function operatorUsage(lab: Installation) {
  const text = await lab.exec(
    (await lab.readyOperator()).metadata.name,
    "read pid rest </proc/1/task/1/children; cat /proc/$pid/stat /proc/$pid/status",
  );
  const [user, system] = text.split(") ")[1].split(" ").slice(11, 13).map(Number);
  const peakKibibytes = Number(/VmHWM:\s*(\d+)/.exec(text)[1]);
  return {
    cpuSeconds: (user + system) / TICKS_PER_SECOND,
    peakMegabytes: Math.round((peakKibibytes * 1024) / 1e6),
  };
}
