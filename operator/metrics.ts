import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from "prom-client";
import type { Overview } from "./overview.ts";

const SECONDS = [0.1, 1, 10, 30, 60, 300, 900, 1800, 3600, 7200, 14_400, 43_200];

type Sample = [labels: Record<string, string>, value: number];

export class Metrics {
  readonly registry = new Registry();
  readonly errors = this.#counter("reconcile_errors", "Reconcile steps that failed", [
    "controller",
  ]);
  readonly finished = this.#counter("runs_finished", "Runs that reached a final phase", [
    "suite",
    "phase",
  ]);
  readonly retries = this.#counter("run_retries", "Attempts given up and queued again", []);
  readonly busySeconds = this.#counter("device_busy_seconds", "Time held, counted at release", [
    "kind",
    "id",
  ]);
  readonly queueWait = this.#histogram("queue_wait_seconds", "From joining the queue to the grant");
  readonly duration = this.#histogram(
    "run_duration_seconds",
    "From the last grant to the final phase",
  );

  constructor() {
    collectDefaultMetrics({ register: this.registry, eventLoopMonitoringPrecision: 100 });
    for (const controller of ["run", "schedule", "health-check"])
      this.errors.inc({ controller }, 0);
  }

  /** Adds the gauges, which are read from the view at each scrape. */
  watch(view: Overview): void {
    const ofDevices =
      (value: (device: ReturnType<Overview["devices"]>[number]) => Sample) => (): Sample[] =>
        view.devices().map((device) => {
          const [labels, sample] = value(device);
          return [{ kind: device.kind, id: device.id, ...labels }, sample];
        });
    this.#gauge("queue_length", "Waiting runs", ["reason"], () => [
      [{ reason: "Busy" }, 0],
      ...view.queue().map(({ reason }): Sample => [{ reason }, 1]),
    ]);
    this.#gauge("queue_oldest_seconds", "The age of the oldest waiting run", [], () => {
      const created = view.queue().map(({ run }) => Date.parse(run.metadata.creationTimestamp));
      const now = Date.now();
      return [[{}, (now - created.reduce((a, b) => Math.min(a, b), now)) / 1000]];
    });
    this.#gauge(
      "device_held",
      "1 while a run holds the device",
      ["kind", "id"],
      ofDevices(({ holder }) => [{}, holder ? 1 : 0]),
    );
    this.#gauge(
      "device_health",
      "1 for the device's present health",
      ["kind", "id", "health"],
      ofDevices(({ health }) => [{ health }, 1]),
    );
    this.#gauge("pool_valid", "1 if the pool can be read", [], () => [
      [{}, view.poolProblem() ? 0 : 1],
    ]);
  }

  #counter(name: string, help: string, labelNames: string[]): Counter {
    return new Counter({
      name: `gsmlab_${name}_total`,
      help,
      labelNames,
      registers: [this.registry],
    });
  }

  #histogram(name: string, help: string): Histogram {
    return new Histogram({
      name: `gsmlab_${name}`,
      help,
      buckets: SECONDS,
      registers: [this.registry],
    });
  }

  /** Samples with the same labels add up. */
  #gauge(name: string, help: string, labelNames: string[], read: () => Sample[]): Gauge {
    return new Gauge({
      name: `gsmlab_${name}`,
      help,
      labelNames,
      registers: [this.registry],
      collect() {
        this.reset();
        for (const [labels, value] of read()) this.inc(labels, value);
      },
    });
  }
}
