// Runs the pool's health check on each quarantined device from time to time. It is a TestRun like
// any other, and its pass clears the device as any pass clears a device's errors.
import { needsOf, pinTo } from "../../core/planning/allocation/needs.ts";
import type { HealthCheck } from "../../core/cluster/health-check.ts";
import { ANNOTATIONS, LABELS, sha256, slug } from "../../core/cluster/names.ts";
import { isFinal, type TestRun, type TestRunSpec } from "../../core/cluster/test-run.ts";
import { slotName } from "../../core/cluster/test-schedule.ts";
import type { LabConfig } from "../../core/lab/config/lab-config.ts";
import { ConfigError } from "../../core/documents/problems.ts";
import type { Entry } from "../../core/lab/resources/pool.ts";
import type { Context } from "../context.ts";
import { KINDS } from "../kube/kinds.ts";
import { Work } from "../work.ts";

const TICK_MS = 2000;
const KEPT_PER_DEVICE = 3;

export class HealthChecks {
  readonly #context: Context;
  readonly #work: Work;
  readonly #checks: () => TestRun[];

  constructor(context: Context) {
    this.#context = context;
    const onError = (): void => context.metrics.errors.inc({ controller: "health-check" });
    this.#work = new Work({ log: context.log, pass: () => this.#pass(), onError });
    this.#checks = context.caches.runs.subset(
      ({ metadata }) => metadata.labels?.[LABELS.healthCheck] !== undefined,
    );
  }

  start(): void {
    setInterval(() => this.#work.wake(), TICK_MS);
  }

  #pass(): void {
    const { configuration, ledger, isReady } = this.#context;
    const settings = isReady() ? configuration.healthCheck() : undefined;
    const lab = settings && configuration.labConfig();
    if (!settings || !lab || lab instanceof ConfigError) return;
    const { health, holders } = ledger.lastGood;
    for (const [id, { quarantined, lastErrorAt }] of Object.entries(health)) {
      const entry = lab.pool.entries.find((each) => each.id === id && each.disabled === undefined);
      // A check that has passed holds its device until the write that clears it.
      if (!quarantined || !entry || holders.some(({ claims }) => claims.includes(id))) continue;
      const earlier = this.#checksOf(id);
      const times = [lastErrorAt, ...earlier.flatMap(({ status }) => status.endTime ?? [])];
      const dueAt = Math.max(...times.map(Date.parse)) + settings.everyMs;
      if (earlier.every(isFinal) && Date.now() >= dueAt)
        this.#work.start(id, () => this.#check(entry, this.#specFor(id, settings, lab), earlier));
    }
  }

  /** Newest first. */
  #checksOf(id: string): TestRun[] {
    return this.#checks()
      .filter(({ metadata }) => metadata.annotations?.[ANNOTATIONS.healthCheck] === id)
      .sort((a, b) => b.metadata.name.localeCompare(a.metadata.name));
  }

  /** If no suite has a use for the device, one is run all the same, to end with the reason. */
  #specFor(id: string, { suites }: HealthCheck, lab: LabConfig): TestRunSpec {
    const ranked = suites.map(({ suite, scenarios }) => {
      const spec = { suite, scenarios: [...scenarios] };
      const request = this.#context.configuration.request(spec);
      if (request instanceof ConfigError) return { spec, rank: 1 };
      return { spec, rank: pinTo(needsOf(lab, request), id) ? 0 : 2 };
    });
    return ranked.reduce((best, next) => (next.rank < best.rank ? next : best)).spec;
  }

  async #check({ id, label }: Entry, spec: TestRunSpec, earlier: TestRun[]): Promise<void> {
    const { api, caches } = this.#context;
    const device = `${slug(label, 24)}-${sha256(id).slice(0, 6)}`;
    const metadata = {
      name: `check-${device}-${slotName(new Date())}`,
      labels: { [LABELS.healthCheck]: device },
      annotations: { [ANNOTATIONS.healthCheck]: id },
    };
    caches.runs.put(await api.create(KINDS.testRun, { metadata, spec }));
    for (const old of earlier.slice(KEPT_PER_DEVICE - 1)) await caches.runs.delete(old);
  }
}
